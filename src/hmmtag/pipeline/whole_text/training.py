"""From a treebank to a whole-text model."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from hmmtag.core.arrays import Ints, SparseRows, group
from hmmtag.core.classifier import EPOCHS
from hmmtag.core.counts import count_corpus
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError
from hmmtag.io.formats.conllu import read_all_columns, spaced_tokens
from hmmtag.models.contextual.features import RARE
from hmmtag.models.contextual.model import DEFAULT_BEAM, ContextualModel
from hmmtag.models.contextual.training import estimate_model
from hmmtag.models.contextual.tuning import Tuning
from hmmtag.models.lemmas.lemmatiser import Analysis, Lemmatiser
from hmmtag.pipeline.pipeline import Pipeline
from hmmtag.pipeline.whole_text.columns import ColumnModel, ColumnTagger
from hmmtag.pipeline.whole_text.stages import Lazy, further_stages
from hmmtag.tokenize.learned.tokeniser import Token, Tokeniser, Tokens
from hmmtag.tokenize.multiwords import Expander, Fused
from hmmtag.types import Progress

_NEARLY_ALWAYS = 0.8
_AMPLE_WORDS = 170_000
_SHARPEST = 1.7


class Row(NamedTuple):
    form: str
    upos: str
    xpos: str
    feats: str
    lemma: str

    @property
    def morph(self) -> str:
        return f"{self.upos}|{self.feats}"


def train_on_sentences(
    sentences: Iterable[Sentence],
    source: str,
    progress: Progress | None,
) -> Pipeline:
    report = progress or (lambda stage, done, total: None)
    rows, spaced, splits = _read(sentences)
    words = [row for sentence in rows for row in sentence]
    if 2 * sum(row.form != "_" for row in words) <= len(words):
        raise DataError("the treebank has no words: its text is missing, or withheld as _.", source)
    epochs = count(1)
    tokeniser = Tokeniser.learn(
        spaced, lambda: report("Learning to cut text", next(epochs), EPOCHS)
    )

    marks = _missing_marks(words)
    rows += marks
    words += [row for sentence in marks for row in sentence]

    def model_of(column: str, step: int, tuning: Tuning) -> ContextualModel:
        report("Training the taggers", step, 3)
        tagged = ([(row.form, getattr(row, column)) for row in sentence] for sentence in rows)
        return estimate_model(count_corpus(tagged).respelled(), DEFAULT_BEAM, tuning)

    # With less text a guesser is less sure than it should be, above all among many tags.
    sharpness = min(max(_AMPLE_WORDS / len(words), 1) ** 0.22, _SHARPEST)
    upos = model_of("upos", 0, Tuning(guess_sharpness=sharpness**0.5))
    xpos = None
    if any(row.xpos != "_" for row in words):
        attributes = _features_of_xpos(words)
        xpos = model_of("xpos", 1, Tuning(guess_sharpness=sharpness, attributes=attributes))
    has_feats = any(row.feats != "_" for row in words)
    feats = model_of("morph", 2, Tuning(guess_sharpness=sharpness)) if has_feats else None
    report("Training the taggers", 3, 3)
    has_lemmas = any(row.lemma != "_" for row in words)
    usual_upos = {row.form: row.upos for row, _ in reversed(Counter(words).most_common())}
    lemmatiser = Lazy.of(Lemmatiser.learn(lemma_pairs(words))) if has_lemmas else None
    columns = columns_of(set(words), upos, xpos, feats)
    return Pipeline.of(
        upos,
        column="upos",
        tokeniser=tokeniser,
        expander=Expander.learn(splits, usual_upos),
        further_stages=further_stages(upos.lexicon, *columns, lemmatiser),
    )


def rows_of(sentence: Sentence) -> list[Row]:
    read_all_columns(sentence)
    if not (sentence.tags and sentence.xpos and sentence.feats and sentence.lemmas):
        cause = "a whole-text model needs lemmas, xpos or features, and this has only tags."
        raise sentence.error(0, f"{cause} Leave out --column all.")
    return list(
        map(Row, sentence.words, sentence.tags, sentence.xpos, sentence.feats, sentence.lemmas)
    )


def _read(
    sentences: Iterable[Sentence],
) -> tuple[list[list[Row]], list[Tokens], list[Fused]]:
    """The words' rows; each sentence's tokens; and every token with its words."""
    rows: list[list[Row]] = []
    spaced: list[Tokens] = []
    splits: list[Fused] = []
    shared: dict[Row, Row] = {}  # most rows repeat, and a large treebank then fits in memory
    tokens: dict[tuple[object, ...], tuple[Token, Fused]] = {}
    for sentence in sentences:
        rows.append([shared.setdefault(row, row) for row in rows_of(sentence)])
        spaced.append(own := [])
        at = 0
        for text, size, space_after in spaced_tokens(sentence):
            parts = rows[-1][at : at + size]
            if (key := (text, space_after, *parts)) not in tokens:
                is_finite = any(
                    "Mood=" in row.feats or "VerbForm=Fin" in row.feats for row in parts
                )
                fused = text, tuple(row.form for row in parts)
                tokens[key] = Token(text, space_after, parts[0].upos, is_finite), fused
            own.append(tokens[key][0])
            splits.append(tokens[key][1])
            at += size
    return rows, spaced, splits


def _missing_marks(words: list[Row]) -> list[list[Row]]:
    """People type punctuation and symbols, so a model needs their tags even if its treebank,
    like the Gothic one, has none. They are repeated, as rare words teach the guesser."""
    tags = {row.upos for row in words}
    marks = Row(".", "PUNCT", "_", "_", "_"), Row("§", "SYM", "_", "_", "_")
    missing = [row for row in marks if row.upos not in tags and {"NOUN", "VERB"} <= tags]
    return [[row] * (RARE + 1) for row in missing]


def _features_of_xpos(words: list[Row]) -> dict[str, list[str]]:
    """Those that nearly always go with each. An xpos such as n-s---fb- means several things."""
    totals, counts = Counter(row.xpos for row in words), defaultdict[str, Counter[str]](Counter)
    for (xpos, morph), times in Counter((row.xpos, row.morph) for row in words).items():
        counts[xpos].update(dict.fromkeys(morph.split("|"), times))
    return {
        xpos: [name for name, times in own.items() if times >= _NEARLY_ALWAYS * totals[xpos]]
        for xpos, own in counts.items()
    }


def columns_of(
    rows: Iterable[Row],
    upos: ContextualModel,
    xpos: ColumnModel | None,
    feats: ColumnModel | None,
) -> tuple[Lazy[ColumnTagger] | None, Lazy[ColumnTagger] | None]:
    """The xpos and feats columns, each limited to the tags that `rows` show together."""
    seen = list({row._replace(form="", lemma="") for row in rows})

    def ids(model: ColumnModel, column: str) -> Ints:
        return np.array([model.lexicon.tag_ids[getattr(row, column)] for row in seen], np.int64)

    def limited(model: ColumnModel, column: str, given: ColumnModel | None) -> ColumnTagger:
        """`given` is the model of xpos, if that is decided before this column."""
        width = len(given.lexicon.tags) + 1 if given else 1
        first = ids(upos, "upos") * width
        sets = [first + width - 1, first + ids(given, "xpos")] if given else [first]
        row, tag = group(np.concatenate(sets), np.tile(ids(model, column), len(sets))).keys
        return ColumnTagger(model, SparseRows.of(row, tag, len(upos.lexicon.tags) * width))

    return (
        Lazy.of(limited(xpos, "xpos", None)) if xpos else None,
        Lazy.of(limited(feats, "morph", xpos)) if feats else None,
    )


def lemma_pairs(rows: Iterable[Row]) -> Iterator[tuple[Analysis, str]]:
    """A typo may resemble a real word, so typos are left out."""
    has_lemma = (row for row in rows if row.lemma != "_" or row.form == "_")
    return ((row[:4], row.lemma) for row in has_lemma if "Typo=Yes" not in row.feats)
