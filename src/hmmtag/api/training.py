"""Training a tagger on tagged sentences, by any method, or on a whole treebank."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from inspect import signature
from typing import Any

from hmmtag.api.methods import tagger_for
from hmmtag.api.tagger import Tagger
from hmmtag.core import checks
from hmmtag.core.counts import (
    Counts,
    check_tagset_size,
    checked_sentences,
    count_corpus,
    merge_counts,
)
from hmmtag.core.limits import HEAVIEST, LIGHTEST
from hmmtag.core.sentence import Sentence
from hmmtag.core.spelling import Spelling
from hmmtag.errors import DataError, OptionError
from hmmtag.io.files import Paths
from hmmtag.io.reading import read_sentences
from hmmtag.io.rule_files import read_rule_file
from hmmtag.io.word_lists import read_dictionary
from hmmtag.models.registry import METHODS, TRAINABLE
from hmmtag.pipeline.pipeline import Pipeline
from hmmtag.types import Progress, StrPath, TaggedSentence

Pairs = Iterable[Iterable[Sequence[str]]]
Prepared = Counts | list[TaggedSentence]  # a corpus as a method learns from it


def train(
    corpus: Pairs,
    method: str = "hmm",
    *,
    column: str | int | None = None,
    weighted: Iterable[tuple[Pairs, float]] = (),
    progress: Progress | None = None,
    **options: Any,
) -> Tagger:
    """Train a tagger on sentences of (word, tag) pairs, which are read once.

    `options` are those of `hmmtag train`, such as `smoothing="none"` or `end_state=False`.
    `column` is remembered by the model; a corpus from `read_corpus` brings its own.
    `weighted` has more corpora, each with a weight; a sentence of `corpus` weighs 1.
    `progress(stage, done, total)` is called as the slower methods advance.
    """
    check_options(method, options)
    others = [(other, checked_weight(weight, method)) for other, weight in weighted]
    if any(
        isinstance(each, str | bytes | os.PathLike) for each in (corpus, *(o for o, _ in others))
    ):
        raise TypeError("train takes tagged sentences, not a path: use train(read_corpus(path))")
    data = prepare(checked_sentences(corpus), method)
    if others and isinstance(data, Counts):
        parts = [count_corpus(checked_sentences(other)).times(weight) for other, weight in others]
        data = merge_counts([data, *parts])
    column = getattr(corpus, "column", None) if column is None else column
    return train_prepared(data, method, column, None, progress, options)


def train_treebank(
    paths: Paths,
    *,
    lemma_list: StrPath | None = None,
    others: Iterable[Paths] = (),
    weighted: Iterable[tuple[Paths, float]] = (),
    word_list: StrPath | Mapping[str, str | Iterable[str]] | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
    progress: Progress | None = None,
) -> Tagger:
    """Train a tokeniser, taggers and a lemmatiser on CoNLL-U files or folders.

    Columns that the treebank lacks are left out. `tag` gives upos, and `annotate` everything.

    `lemma_list` is a file of forms and their lemmas, or a language's code, for simplemma's list.
    `others` are more treebanks of the language. A part of the model learns from one only if that
    does no harm on held-out sentences, and a warning says which parts did. `weighted` has corpora
    to learn from in any case, each with a weight. `word_list` is as in `train`.
    """
    from hmmtag.api.treebanks.training import train_on_files

    def read(own: Paths) -> Iterator[Sentence]:
        return read_sentences(own, tagged=True, encoding=encoding, skip_bad=skip_bad)

    others = [others] if isinstance(others, str | os.PathLike) else others
    weights = [(own, checked_weight(weight, "hmm")) for own, weight in weighted]
    return train_on_files(read, paths, lemma_list, others, weights, word_list, encoding, progress)


def checked_weight(weight: object, method: str) -> float:
    if not METHODS[method].from_counts:
        raise OptionError(f"{method} does not train from counts, so a corpus cannot have a weight")
    return checks.number("a corpus's weight", weight, LIGHTEST, HEAVIEST)


def prepare(sentences: Iterable[TaggedSentence], method: str) -> Prepared:
    """Read a corpus into the form that a method learns from."""
    return count_corpus(sentences) if METHODS[method].from_counts else _respelled(list(sentences))


def train_prepared(
    data: Prepared,
    method: str,
    column: str | int | None,
    source: str | None,
    progress: Progress | None,
    options: dict[str, Any],
) -> Tagger:
    """The rest of `train`, for a corpus that has been read, or counted elsewhere."""
    if not (data.tags if isinstance(data, Counts) else data):
        raise DataError("no tagged words to train on.", source)
    options = options | ({"progress": progress} if "progress" in _keywords(method) else {})
    if options.get("rules") is not None:
        options["rules"] = read_rule_file(options["rules"])
    if isinstance(options.get("word_list"), str | os.PathLike):
        options["word_list"] = read_dictionary(options["word_list"])
    trainer = METHODS[method].train_function()
    model = trainer(data.respelled() if isinstance(data, Counts) else data, **options)
    return tagger_for(Pipeline.of(model, column=None if column is None else str(column)))


def option_names(method: str) -> list[str]:
    if method not in TRAINABLE:
        raise OptionError(f"there is no method {method!r}. Choose from: {', '.join(TRAINABLE)}")
    return [name for name in _keywords(method) if name != "progress"]


def check_options(method: str, options: Iterable[str]) -> None:
    names = option_names(method)
    for option in options:
        if option not in names:
            offer = f"Its options are: {', '.join(names)}" if names else "It has none."
            raise OptionError(f"the {method} method has no option {option!r}. {offer}")


def _keywords(method: str) -> list[str]:
    parameters = signature(METHODS[method].train_function()).parameters.values()
    return [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]


def _respelled(sentences: list[TaggedSentence]) -> list[TaggedSentence]:
    check_tagset_size(len({tag for sentence in sentences for _, tag in sentence}))
    totals = Counter(word for sentence in sentences for word, _ in sentence)
    spelling = Spelling.of_corpus(totals)
    spelled = {word: spelling.of_word(word) for word in totals}
    return [[(spelled[word], tag) for word, tag in sentence] for sentence in sentences]
