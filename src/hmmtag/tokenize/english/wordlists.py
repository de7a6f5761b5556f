"""The words and marks that the splitting rules know by name, in plain spelling.

Plain spelling is lower case with straight quotes. Abbreviations are listed without their last
period. Initials (`J.`) and dotted forms (`U.S.`, `e.g.`) are known by shape and need no entry.
"""

from pathlib import Path


def learned() -> dict[str, list[str]]:
    """The classes of words that recipe/sentence_ends.py found in untagged text."""
    path = Path(__file__).parents[2] / "data" / "en-sentence-ends.txt"
    lines = map(str.split, path.read_text("ascii").splitlines())
    return {words[0]: words[1:] for words in lines}


# Words written as one; the bar is where the treebank cuts them.
FUSED = """
    can|not gon|na wan|na got|ta out|ta lem|me gim|me c'm|on y'|all 't|is 't|was
    ai|nt are|nt ca|nt could|nt did|nt does|nt do|nt had|nt has|nt have|nt is|nt must|nt
    should|nt was|nt were|nt wo|nt would|nt
    i|m i|ve you|re you|ve you|ll you|d they|re they|ve they|ll they|d we|ve it|ll
    could|ve should|ve would|ve he|s she|s that|s there|s here|s what|s else|s it|s
"""
# "its" is "it is" only before one of these.
AFTER_IT_IS = """
    a an the not no just been so too very really all also still always never only pretty quite
    like about because for in on at to my your his her our their this that what how time ok okay
    good great nice hard easy worth better going gonna getting probably actually definitely
    kinda called possible important true up
"""
# Fused words that are also words of their own, and what shows that they are: "as was his wont".
ALSO_NOUNS = "wont cant"
BEFORE_NOUNS = "a the my his her our their such"
AFTER_NOUNS = "to of"
CLITICS = "'s 'm 'd 're 've 'll n't"
# French and Italian words that lose their vowel and lean on the next word.
ELISIONS = """
    l' d' j' m' n' s' t' c' qu' jusqu' lorsqu' puisqu' quoiqu' un' all' dall' dell' nell' sull'
"""
# A hyphen after one of these is inside the word: "e-mail", "non-stop".
PREFIXES = """
    e anti ante arch bi co counter cross de eco ex extra hyper inter intra macro mega micro mid
    mini mis multi neo non over para post pre pro proto pseudo psycho quasi re semi socio
    sub super trans tri ultra un uni vice
"""

# Abbreviations that lead up to something, and so never end a sentence.
TITLES = """
    mr mrs ms messrs dr drs prof rev hon gen lt col maj capt sgt cpl pvt adm cmdr gov sen sens
    rep reps pres supt mt vs cf viz e.g i.e eg ie attn approx p.s ps a.k.a
    mme mlle mgr hr bzw vgl ggf evtl inkl sog z.b d.h sra srta dott doç yrd
    ул проф акад им т.е напр डॉ
"""
# Abbreviations that may end a sentence.
ABBREVIATIONS = """
    etc inc corp co cos ltd pty bros jr sr esq st ste ave blvd rd ft dept univ assn govt al ph.d
    b.sc m.sc
    jan feb apr aug sep sept oct nov dec tue tues thu thur thurs fri
    lb lbs oz yr yrs hrs sq esp misc incl ext tel
    ala ariz calif colo conn fla ga kan ky md mich minn neb nev okla tenn va vt wis wyo
    usw bspw str mio mrd vb stb гг др руб тыс млн млрд стр см
"""
# Abbreviations only before a number; otherwise everyday words.
BEFORE_NUMBERS = """
    no nos nr vol vols pp fig figs eq ch chap sec art para ca est ed op ref rs
    mar jun jul mon wed sat sun abs bd г
"""

# Words that begin a sentence after an abbreviation even where case says nothing, as in ALL CAPS.
SURE_STARTERS = "the this these there he she it we they you i however please thanks"
# Words that begin a sentence after an abbreviation if they have a capital.
STARTERS = """
    that those here my our your his her their its a an but and or so yet if when while although
    though because since after before as in on at for by with from to what why how who where
    thank let do does did is are was were can could would should have has be also then now not no
    yes some many most all each every both other such one nobody nothing everyone everything
    people still later today meanwhile instead just even only see more
    le la les un une des ce cette il elle ils nous
    der die das er sie wir ein eine он она они мы это
"""
# Verbs that tie a speaker to a quotation: "Why?" Tom asked.
REPORTING_VERBS = """
    said says asked asks cried replied answered shouted exclaimed whispered demanded yelled
    called inquired muttered added wondered screamed snapped enquired queried questioned
    roared bellowed barked growled snarled hissed shrieked screeched squealed hollered thundered
    gasped panted groaned moaned wailed sobbed whimpered whined sighed breathed murmured mumbled
    stammered stuttered faltered grumbled grunted snorted sneered scoffed jeered teased joked
    laughed chuckled giggled begged pleaded implored urged insisted ordered commanded warned
    protested objected retorted countered responded repeated echoed continued persisted
    interrupted interjected suggested ventured offered prompted declared announced remarked
    observed mused thought blurted ejaculated
    replies answers shouts exclaims whispers demands yells cries screams snaps roars wonders
"""

# Common words that tell English from other languages in the Latin alphabet.
ENGLISH_WORDS = """
    the and of to is it that you i for with this have are be not but they my we he she his her
    at from by or if were has had been will would can what there their your our who which know
"""
FOREIGN_WORDS = """
    le la les un une des du de et est que qui dans pour pas sur au aux avec il elle je nous vous
    ce cette ne se en sont à été der die das und ist nicht ein eine einen ich sie wir mit von zu
    er den dem auf für sich auch bei nach wird sind es el una por del con che di della não
    uma het een niet och att på bir ve bu için ile çok da az és hogy nem egy się và của là
    zum zur vom aus oder aber wie nur noch haben einem einer wurde werden dass uns ihr mein
    mais ou où ses leur ont était avons suis très tout mon
    januar februar märz mai juni juli oktober dezember jahrhundert
"""

# Marks, by the part that they play in ending a sentence.
OPENERS = "( [ { -lrb- -lsb- -lcb- `` ¿ ¡ 「 『 （"
CLOSERS = ") ] } -rrb- -rsb- -rcb- 」 』 ）"
QUOTES = "\" ' '' « » ‹ › ` * ** _ __"  # with Markdown's emphasis, which wraps text in the same way
CONTINUATIONS = ", ; : ، ؛ 、 ，"
BULLETS = "- * + • ◦ ‣ ▪ – — |"
STOPS = ". ! ? ‼ ⁇ ⁈ ⁉ ‽ ؟ ۔ । ॥ ։ ። ፧ ။ ។ 。 ！ ？ ｡ ． ﹒ ︒ ៕ ܁ ܂ ᙮ ᠃ ᠉ ᱾ ꓿ ꘎ ꯫"
