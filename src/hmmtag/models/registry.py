"""The list of methods, and `train`, which chooses among them."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from importlib import import_module
from inspect import signature
from typing import Any, NamedTuple

from hmmtag.core import checks
from hmmtag.core.counts import (
    Counts,
    check_tagset_size,
    checked_sentences,
    count_corpus,
    merge_counts,
)
from hmmtag.core.limits import HEAVIEST, LIGHTEST
from hmmtag.core.spelling import Spelling
from hmmtag.errors import DataError, OptionError
from hmmtag.pipeline.tagger import Tagger, with_column
from hmmtag.types import Progress, TaggedSentence

Pairs = Iterable[Iterable[Sequence[str]]]
Prepared = Counts | list[TaggedSentence]  # a corpus as a method learns from it


class Method(NamedTuple):
    module: str  # of this package; imported only when the method is used
    tagger: str  # the class
    # `train_<name>(data, **options)` in the module takes respelled `Counts`, or else a list of
    # respelled sentences. None where the method does not learn from tagged text.
    from_counts: bool | None


METHODS = {
    "hmm": Method("contextual.tagger", "ContextualTagger", True),
    "tnt": Method("tabular.tagger", "TntTagger", True),
    "bigram": Method("tabular.tagger", "BigramTagger", True),
    "trigram": Method("tabular.tagger", "TrigramTagger", True),
    "unigram": Method("baseline.unigram", "UnigramTagger", True),
    "ngram": Method("baseline.ngram", "NgramTagger", True),
    "rules": Method("rules.tagger", "RulesTagger", True),
    "brill": Method("rules.tagger", "BrillTagger", False),
    "perceptron": Method("perceptron.tagger", "PerceptronTagger", False),
    "tables": Method("tabular.handwritten", "HMM", None),
    "baum-welch": Method("baum_welch.training", "LearnedTagger", None),
}
WHOLE_TEXT = "whole-text"  # the method of a model made of several; see whole_text/
TRAINABLE = tuple(name for name, method in METHODS.items() if method.from_counts is not None)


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
    tagger = train_prepared(data, method, None, progress, options)
    return with_column(tagger, getattr(corpus, "column", None) if column is None else column)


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
    source: str | None,
    progress: Progress | None,
    options: dict[str, Any],
) -> Tagger:
    """The rest of `train`, for a corpus that has been read, or counted elsewhere."""
    if not (data.tags if isinstance(data, Counts) else data):
        raise DataError("no tagged words to train on.", source)
    trainer = _member(method, f"train_{method}")
    if "progress" in _keywords(method):
        options = {**options, "progress": progress}
    tagger: Tagger = trainer(data.respelled() if isinstance(data, Counts) else data, **options)
    return tagger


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


def tagger_class(method: str) -> type[Tagger]:
    kind: type[Tagger] = _member(method, METHODS[method].tagger)
    return kind


def _keywords(method: str) -> list[str]:
    parameters = signature(_member(method, f"train_{method}")).parameters.values()
    return [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]


def _member(method: str, name: str) -> Any:
    return getattr(import_module(f"hmmtag.models.{METHODS[method].module}"), name)


def _respelled(sentences: list[TaggedSentence]) -> list[TaggedSentence]:
    check_tagset_size(len({tag for sentence in sentences for _, tag in sentence}))
    totals = Counter(word for sentence in sentences for word, _ in sentence)
    spelling = Spelling.of_corpus(totals)
    spelled = {word: spelling.of_word(word) for word in totals}
    return [[(spelled[word], tag) for word, tag in sentence] for sentence in sentences]
