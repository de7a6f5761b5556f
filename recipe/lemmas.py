"""The English lemmatiser: EWT's lemmas, and whichever of WordNet's its edits would miss."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.lemmas.lemmatiser import EXCEPTION, Analysis, Lemmatiser
from hmmtag.pipeline.whole_text.english import MODAL, PERFECT, QUESTION
from hmmtag.pipeline.whole_text.treebank import Row
from recipe import wordnet

Tagged = tuple[str, str, str]  # form, upos, xpos
_UPOS = {"n": "NOUN", "v": "VERB", "a": "ADJ", "r": "ADV"}
_SETTLED = 10  # uses in EWT, after which its lemma stands though WordNet lacks it: "regards"
_IRREGULAR = 4  # such a form survives only by being used, as "leaves" for leaf, and not for leave
_CLITICS = [
    ((form, "AUX", xpos, features), lemma)
    for form, xpos, features, lemma in [
        *((form, "VBZ", PERFECT, "have") for form in ("'s", "s")),
        *((form, xpos, PERFECT, "have") for form in ("'d", "d") for xpos in ("MD", "VBD")),
        *((form, xpos, MODAL, "would") for form in ("'d", "d") for xpos in ("MD", "VBD")),
        *((form, xpos, QUESTION, "do") for form in ("'d", "d") for xpos in ("MD", "VBD")),
    ]
]
_CLIPPED = {
    ("sha", "AUX", "MD"): "shall",
    ("'em", "PRON", "PRP"): "they",
    **{(form, "CCONJ", "CC"): "and" for form in ("'n'", "'n")},
    **{("'bout", *tags): "about" for tags in [("ADP", "IN"), ("SCONJ", "IN"), ("ADV", "RB")]},
    **{
        (form, upos, "IN"): lemma
        for lemma, forms in {"because": "'cause 'cos 'cuz cuz", "until": "'til 'till til"}.items()
        for form in forms.split()
        for upos in ("SCONJ", "ADP")
    },
}
# A decade is no plural of its first year.
_DECADES = {
    (form, "NOUN", "NNS"): form
    for tens in range(100, 210)
    for form in (f"{tens}0s", f"{tens % 10}0s", f"'{tens % 10}0s")
}


def lemmatiser(corpora: Path, gold: list[Row], frequencies: Lexicon) -> Lemmatiser:
    """`frequencies` has counts of forms by upos, which choose between two lemmas of a form."""
    known, lemmas_of = _read_wordnet(corpora, frequencies)
    pairs = [*_sound_pairs(gold, lemmas_of), *_CLITICS]
    pairs += _without_g(pairs)
    pairs += [((*tagged, EXCEPTION), lemma) for tagged, lemma in (_CLIPPED | _DECADES).items()]
    settled = {analysis[:3] for analysis, _ in pairs}
    wanted = {tagged: lemmas[0] for tagged, lemmas in lemmas_of.items() if tagged not in settled}
    features = _usual_features(gold)
    # Each is tried with its tags' usual features, and with others.
    analyses = [(*tagged, each) for tagged in wanted for each in (features[tagged[1:]], "?")]
    tags = [Labels.of(analysis[at] for analysis in analyses) for at in (1, 2, 3)]
    block = Block.of_words(analysis[0] for analysis in analyses)
    while True:  # an exception for one xpos may mislead another
        learned = Lemmatiser.learn(pairs, known)
        given = zip(analyses, learned.of_block(block, tags).tolist(), strict=True)
        missed = {analysis[:3] for analysis, lemma in given if lemma != wanted[analysis[:3]]}
        if not (missed := missed - settled):
            return learned
        settled |= missed
        pairs += [((*tagged, EXCEPTION), wanted[tagged]) for tagged in sorted(missed)]


def _without_g(pairs: list[tuple[Analysis, str]]) -> list[tuple[Analysis, str]]:
    """For runnin' and nothin'. Only verbs teach an edit: other such words are mostly lemmas."""
    return [
        ((form[:-1] + "'", each, xpos, features if xpos == "VBG" else EXCEPTION), lemma)
        for (form, upos, xpos, features), lemma in pairs
        if form.endswith("ing") and len(form) > 4
        for each in dict.fromkeys([upos, "NOUN" if upos == "PRON" else upos])
    ]


def _read_wordnet(
    corpora: Path, frequencies: Lexicon
) -> tuple[dict[str, list[str]], dict[Tagged, list[str]]]:
    """The lemmas of each upos; and each form's lemmas, the likeliest first."""
    entries = zip(frequencies.form.tolist(), frequencies.tag.tolist(), strict=True)
    names = ((frequencies.forms[form], frequencies.tags[tag]) for form, tag in entries)
    counts = dict(zip(names, frequencies.count.tolist(), strict=True))
    known, scored = defaultdict(list), defaultdict(list)
    table = [*wordnet.read_table(corpora / "wordnet-lemmas.tsv.gz")]
    adjectives = {lemma for lemma, word_class, *_ in table if word_class == "a"}
    for lemma, word_class, senses, forms in table:
        upos = _UPOS[word_class]
        uses = counts.get((lemma, upos), 0)
        # WordNet has both "victorian" and "Victorian". Usage decides.
        has_twin = word_class == "a" and lemma.islower() and lemma.title() in adjectives
        if " " in lemma or (has_twin and counts.get((lemma.title(), upos), 0) > uses):
            continue
        known[upos].append(lemma)
        if not lemma.islower():
            continue
        listed = [form for form in forms.split("|") if form and " " not in form]
        regular = set(wordnet.inflections(lemma, word_class, []))
        for form, xpos in wordnet.inflections(lemma, word_class, listed):
            odds = 1 if (form, xpos) in regular else _IRREGULAR
            scored[form, upos, xpos].append((odds * uses + int(senses), lemma))
            if xpos in ("JJR", "JJS") and form not in adjectives:  # it may pass for a plain one
                scored[form, upos, "JJ"].append((odds * uses + int(senses), lemma))
        if word_class == "n" and lemma.endswith("s"):  # as "measles" is tagged
            scored[lemma, upos, "NNS"].append((0, lemma))
    # Of two lemmas that differ only in case, the first is taken.
    return {upos: sorted(each, key=str.swapcase) for upos, each in known.items()}, {
        tagged: [lemma for _, lemma in sorted(lemmas, reverse=True)]
        for tagged, lemmas in scored.items()
    }


def _sound_pairs(
    gold: list[Row], lemmas_of: Mapping[Tagged, list[str]]
) -> Iterator[tuple[Analysis, str]]:
    """EWT's, less those that would spoil a real word: a typo that resembles one, a lemma that is no
    word ("supplies"), an acronym in lower case, or "thousand" for k."""
    words = {(form, upos) for form, upos, _ in lemmas_of}
    uses = Counter((row.form.lower(), row.upos, row.lemma) for row in gold)
    for form, upos, xpos, features, lemma in gold:
        listed, is_word = lemmas_of.get((form.lower(), upos, xpos)), (form.lower(), upos) in words
        is_rare = uses[form.lower(), upos, lemma] < _SETTLED
        is_odd = listed and lemma.lower() not in listed and is_rare and "Abbr" not in features
        is_typo = "Typo=Yes" in features and (is_word or upos == "PROPN" or xpos in ("GW", "AFX"))
        is_acronym = upos == "NOUN" and form[1:2].isupper() and lemma.islower() and not is_word
        is_variable = upos in ("NUM", "NOUN") and len(lemma) > len(form) == 1
        if not (lemma == "_" != form or is_typo or is_odd or is_acronym or is_variable):
            yield (form, upos, xpos, features), lemma


def _usual_features(gold: list[Row]) -> dict[tuple[str, str], str]:
    counted = Counter((row.upos, row.xpos, row.feats) for row in gold).most_common()
    return {(upos, xpos): features for (upos, xpos, features), _ in reversed(counted)}
