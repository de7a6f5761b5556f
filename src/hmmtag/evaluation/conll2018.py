"""The metrics of the CoNLL 2018 shared task, but for those of trees."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core.sentence import Sentence, as_sentences
from hmmtag.evaluation.alignment import Alignment, Placed
from hmmtag.evaluation.raw import annotated_anew
from hmmtag.evaluation.scores import Scores
from hmmtag.io.formats.conllu import FEATS, LEMMA, XPOS, read_all_columns, word_cells

# UFeats counts these alone.
_UNIVERSAL_FEATURES = frozenset(
    "Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person "  # noqa: SIM905
    "Polarity Polite Poss PronType Reflex Tense VerbForm Voice".split()
)
_FIELDS = {"XPOS": XPOS, "UFeats": FEATS, "Lemmas": LEMMA}
_FEWEST_FILLED = 0.05  # of words. Some treebanks have only a stray feature, such as NumType


def lacking(treebank: Iterable[Sentence]) -> list[str]:
    """The metrics whose column is blank in a treebank, so that any model would score about 100."""
    rows = [cells for sentence in treebank for cells in word_cells(sentence)]
    return [
        name
        for name, field in _FIELDS.items()
        if sum(cells[field] != "_" for cells in rows) < _FEWEST_FILLED * len(rows)
    ]


def score_whole_text(
    tagger: Tagger, gold: Sequence[Sentence], from_text: bool
) -> dict[str, Scores]:
    """`gold` is CoNLL-U, read with upos as its tags. A column that the model lacks counts as _."""
    if from_text:
        found = annotated_anew(tagger, gold, pipeline_of(tagger).further_columns)
    else:
        block = pipeline_of(tagger).run_on_words([sentence.words for sentence in gold])
        pairs = zip(as_sentences(block), gold, strict=True)
        found = [replace(sentence, rows=right.rows) for sentence, right in pairs]  # for its tokens
    alignment = Alignment(map(read_all_columns, gold), found)
    right = dict.fromkeys(("UPOS", "XPOS", "UFeats", "AllTags", "Lemmas"), 0)
    for pair in alignment.pairs:
        wanted, given = map(_columns, pair)
        upos, xpos, feats, lemma = (a == b for a, b in zip(wanted, given, strict=True))
        marks = upos, xpos, feats, upos and xpos and feats, lemma or wanted[3] == "_"
        for name, mark in zip(right, marks, strict=True):
            right[name] += mark
    cuts = {
        "Tokens": alignment.tokens,
        "Sentences": alignment.sentences,
        "Words": alignment.words(),
    }
    return cuts | {name: alignment.words(count) for name, count in right.items()}


def _columns(word: Placed) -> tuple[str, str, list[str], str]:
    sentence = word.sentence
    upos, xpos, feats, lemma = (
        column[word.position] if column else "_"
        for column in (sentence.tags, sentence.xpos, sentence.feats, sentence.lemmas)
    )
    universal = (item for item in feats.split("|") if item.partition("=")[0] in _UNIVERSAL_FEATURES)
    return upos, xpos, sorted(universal), lemma
