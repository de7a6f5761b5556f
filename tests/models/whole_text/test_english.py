"""The lemmas, features and emoji of `en`. The answers are model-labelled."""

import itertools

import pytest

import hmmtag


@pytest.fixture(scope="module")
def word_in():
    """The analysis of the word that stands between bars."""
    tagger = hmmtag.load("en")

    def find(marked):
        words = itertools.chain(*tagger.annotate(marked.replace("|", "")))
        return next(word for word in words if word.start == marked.index("|"))

    return find


@pytest.mark.parametrize(
    ("marked", "lemma"),
    [
        ("He |owed| us a favour.", "owe"),
        ("She |leaned| out.", "lean"),
        ("They |stared| back.", "stare"),
        ("We are |coping| well.", "cope"),
        ("The |supplies| ran out.", "supply"),
        ("Dead |leaves| fell.", "leaf"),
        ("He |leaves| today.", "leave"),
        ("She bought |syringes|.", "syringe"),
        ("Count the |calories|.", "calorie"),
        ("She caught |measles|.", "measles"),
        ("It was the |rarest| bird.", "rare"),
        ("They |travelled| far.", "travel"),
        ("They |traveled| far.", "travel"),
        ("We |analysed| it.", "analyse"),
        ("We |analyzed| it.", "analyze"),
        ("Two |neighbours| came.", "neighbour"),
        ("We|’re| here.", "be"),
        ("It|’s| raining.", "be"),
        ("She|'s| already gone home.", "have"),
        ("He|'s| been ill.", "have"),
        ("I|'d| never seen it.", "have"),
        ("I|'d| rather stay.", "would"),
        ("I bought it on |eBay|.", "eBay"),
        ("She writes |JavaScript|.", "JavaScript"),
        ("They test |DNA| there.", "DNA"),
        ("See |https://Example.org/Files| today.", "https://Example.org/Files"),
        ("We pick |k| of them.", "k"),
        ("I _|am|_ ready.", "be"),
        ("I was |runnin'| late.", "run"),
        ("They were |dancin’| all night.", "dance"),
        ("I saw |nothin'| there.", "nothing"),
        ("Good |mornin'| to you.", "morning"),
        ("I |sha|n't go.", "shall"),
        ("Where|'d| she go?", "do"),
        ("How|’d| the dog get out?", "do"),
        ("Who|'d| believe it?", "would"),
        ("I left |'cause| it rained.", "because"),
        ("Wait |'til| noon.", "until"),
        ("I |ca|n`t stay.", "can"),
        ("I ca|n`t| stay.", "not"),
        ("It is |ruder| than that.", "rude"),
        ("He was |sweatier| than me.", "sweaty"),
        ("The farm is |remoter| than the town.", "remote"),
        ("She is the |politest| child.", "polite"),
        ("A |Victorian| house", "Victorian"),
        ("A |Gothic| church", "Gothic"),
        ("Mice overexpress |Foxp3|.", "Foxp3"),
        ("The level of |Sox2| fell.", "Sox2"),
        ("It began in the |2000s|.", "2000s"),
        ("It ended in the |1840s|.", "1840s"),
    ],
)
def test_lemmas_are_words(word_in, marked, lemma):
    assert word_in(marked).lemma == lemma


@pytest.mark.parametrize(
    ("marked", "upos", "xpos"),
    [
        *((f"It costs |{currency}|12.", "SYM", "$") for currency in ("USD", "EUR", "S$", "R$")),
        ("I was |runnin'| late.", "VERB", "VBG"),
        ("I left |'cause| it rained.", "SCONJ", "IN"),
        ("He sang, as was his |wont|.", "NOUN", "NN"),
        ("It failed at |2021-07-04T09:15:00Z|.", "NUM", "CD"),
        ("|007|", "NUM", "CD"),
        ("|@ann| thanks", "PROPN", "NNP"),
        ("|@bob_k| hello", "PROPN", "NNP"),
        ("You **|can|** swim.", "AUX", "MD"),
    ],
)
def test_english_as_it_is_written(word_in, marked, upos, xpos):
    assert word_in(marked)[2:4] == (upos, xpos)


def test_inflected_forms_come_back_to_their_lemmas(corpora):
    pytest.importorskip("lemminflect")
    from lemmas import inflected_forms, lost_forms

    forms = inflected_forms()
    assert len(forms) > 20_000
    assert len(lost_forms(hmmtag.load("en"), forms)) <= len(forms) / 100


@pytest.mark.parametrize("frame", ["{} |went| home.", "{} never |wrote| it.", "|Did| {} call?"])
@pytest.mark.parametrize(
    ("subject", "features"),
    [
        ("I", "Number=Sing|Person=1"),
        ("we", "Number=Plur|Person=1"),
        ("you", "Person=2"),
        ("she", "Number=Sing|Person=3"),
        ("they", "Number=Plur|Person=3"),
    ],
)
def test_a_verb_agrees_with_the_pronoun_beside_it(word_in, frame, subject, features):
    assert features in word_in(frame.format(subject)).feats


@pytest.mark.parametrize("frame", ["I love it |{}|", "The |{}| was great.", "|{}| Thanks!"])
@pytest.mark.parametrize(
    "emoji", ["😀", "🔒", "🫠", "❤️", "☕", "⏰", "‼️", "👍🏿", "🇯🇵", "👨\u200d👩\u200d👧"]
)
def test_emoji_are_symbols(word_in, frame, emoji):
    assert word_in(frame.format(emoji))[:4] == (emoji, emoji, "SYM", "NFP")
