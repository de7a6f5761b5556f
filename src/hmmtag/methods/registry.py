"""The list of methods, and `train` and `load`, which choose among them."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from hmmtag.archive import MAGIC, Damage, decode_record
from hmmtag.errors import DataError, ModelError, OptionError
from hmmtag.limits import MAX_UNPACKED_MODEL_BYTES
from hmmtag.markov.tagger import as_hmm
from hmmtag.tagger import Tagger
from hmmtag.types import Progress, StrPath, TaggedSentence
from hmmtag.words.counts import Counts, check_tagset_size, checked_sentences, count_corpus
from hmmtag.words.spelling import Spelling

SHIPPED_MODELS = ("en-penn", "en-upos")


class Method(NamedTuple):
    module: str  # of this package; imported only when the method is used
    tagger: str  # the class
    # `train_<name>(data, **options)` in the module takes respelled `Counts`, or else a list of
    # respelled sentences. None where the method does not learn from tagged text.
    from_counts: bool | None


METHODS = {
    "hmm": Method("contextual.tagger", "ContextualTagger", True),
    "tnt": Method("tabular.textbook", "TntTagger", True),
    "bigram": Method("tabular.textbook", "BigramTagger", True),
    "trigram": Method("tabular.textbook", "TrigramTagger", True),
    "unigram": Method("baseline.unigram", "UnigramTagger", True),
    "ngram": Method("baseline.ngram", "NgramTagger", True),
    "rules": Method("rules.tagger", "RulesTagger", True),
    "brill": Method("rules.brill", "BrillTagger", False),
    "perceptron": Method("perceptron.tagger", "PerceptronTagger", False),
    "tables": Method("tabular.handwritten", "HMM", None),
    "baum-welch": Method("baum_welch.tagger", "LearnedTagger", None),
}
TRAINABLE = tuple(name for name, method in METHODS.items() if method.from_counts is not None)


def train(
    corpus: Iterable[Iterable[Sequence[str]]],
    method: str = "hmm",
    *,
    column: str | int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Tagger:
    """Train a tagger on sentences of (word, tag) pairs, which are read once.

    `options` are those of `hmmtag train`, such as `smoothing="none"` or `end_state=False`.
    `column` is remembered by the model; a corpus from `read_corpus` brings its own.
    `progress(stage, done, total)` is called as the slower methods advance.
    """
    if isinstance(corpus, str | bytes | os.PathLike):
        raise TypeError("train takes tagged sentences, not a path: use train(read_corpus(path))")
    check_options(method, options)
    tagger = train_prepared(
        prepare(checked_sentences(corpus), method), method, None, progress, options
    )
    return tagger._with_column(getattr(corpus, "column", None) if column is None else column)


def prepare(sentences: Iterable[TaggedSentence], method: str) -> Counts | list[TaggedSentence]:
    """Read a corpus into the form that a method learns from."""
    return count_corpus(sentences) if METHODS[method].from_counts else _respelled(list(sentences))


def train_prepared(
    data: Counts | list[TaggedSentence],
    method: str,
    source: str | None,
    progress: Progress | None,
    options: dict[str, Any],
) -> Tagger:
    """The rest of `train`, for a corpus that has been read, or counted elsewhere."""
    if not (data.tags if isinstance(data, Counts) else data):
        raise DataError("no tagged words to train on.", source)
    trainer = _member(method, f"train_{method}")
    if "progress" in (trainer.__kwdefaults__ or {}):
        options = {**options, "progress": progress}
    tagger: Tagger = trainer(data.respelled() if isinstance(data, Counts) else data, **options)
    return tagger


def option_names(method: str) -> list[str]:
    if method not in TRAINABLE:
        raise OptionError(f"there is no method {method!r}. Choose from: {', '.join(TRAINABLE)}")
    defaults = _member(method, f"train_{method}").__kwdefaults__ or {}
    return [name for name in defaults if name != "progress"]


def check_options(method: str, options: Iterable[str]) -> None:
    names = option_names(method)
    for option in options:
        if option not in names:
            offer = f"Its options are: {', '.join(names)}" if names else "It has none."
            raise OptionError(f"the {method} method has no option {option!r}. {offer}")


def load(model: StrPath = "en-penn", *, beam: float | None = None) -> Tagger:
    """Open a shipped model by name, a model file, or hand-written tables in a JSON file.

    `beam` overrides how widely an HMM searches; 0 turns all pruning off.
    """
    if not isinstance(model, str | os.PathLike):
        raise TypeError(f"load takes a model's name or path, not {type(model).__name__}")
    tagger = decode_model(read_model(model), os.fspath(model))
    if beam is None:
        return tagger
    return as_hmm(tagger, "beam")._with_beam(beam)


def decode_model(data: bytes, source: str) -> Tagger:
    if not data.startswith(MAGIC):
        from hmmtag.methods.tabular.handwritten import read_tables

        return read_tables(data, source)
    try:
        record = decode_record(data, source)
        if record.method not in METHODS:
            raise ModelError(
                f"{source}: the method {record.method!r:.40} is newer than this hmmtag. Upgrade it."
            )
        kind: type[Tagger] = _member(record.method, METHODS[record.method].tagger)
        return kind._from_record(record)
    except (Damage, OptionError) as damage:
        raise ModelError(
            f"{source}: the model file is damaged ({damage}). Copy or train it again."
        ) from damage


def read_model(model: StrPath) -> bytes:
    shipped = Path(__file__).parent.parent / "data" / f"{model}.hmmtag"
    path = shipped if model in SHIPPED_MODELS else Path(model)
    try:
        if path.stat().st_size > MAX_UNPACKED_MODEL_BYTES:
            raise ModelError(f"{model}: over the limit of {MAX_UNPACKED_MODEL_BYTES:,} bytes")
        return path.read_bytes()
    except FileNotFoundError:
        raise ModelError(
            f"{model}: no such model file. The shipped models are {' and '.join(SHIPPED_MODELS)}."
        ) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"{model}: cannot read the model: {cause}") from error


def _member(method: str, name: str) -> Any:
    return getattr(import_module(f"hmmtag.methods.{METHODS[method].module}"), name)


def _respelled(sentences: list[TaggedSentence]) -> list[TaggedSentence]:
    check_tagset_size(len({tag for sentence in sentences for _, tag in sentence}))
    totals = Counter(word for sentence in sentences for word, _ in sentence)
    spelling = Spelling.of_corpus(totals)
    spelled = {word: spelling.of_word(word) for word in totals}
    return [[(spelled[word], tag) for word, tag in sentence] for sentence in sentences]
