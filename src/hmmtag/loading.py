"""Opening a model: a shipped one, a model file, or tables in JSON."""

import os
from pathlib import Path

from hmmtag.archive import MAGIC, Damage, decode_record
from hmmtag.errors import ModelError, OptionError
from hmmtag.limits import MAX_UNPACKED_MODEL_BYTES
from hmmtag.markov.tagger import MarkovTagger, as_hmm, decoder_of, with_beam
from hmmtag.methods.registry import METHODS, tagger_class
from hmmtag.tagger import Tagger, restore_tagger
from hmmtag.types import StrPath

SHIPPED_MODELS = ("en-penn", "en-upos")


def load(model: StrPath = "en-penn", *, beam: float | None = None) -> Tagger:
    """Open a shipped model by name, a model file, or hand-written tables in a JSON file.

    `beam` overrides how widely an HMM searches; 0 turns all pruning off.
    """
    if not isinstance(model, str | os.PathLike):
        raise TypeError(f"load takes a model's name or path, not {type(model).__name__}")
    tagger = open_model(model, beam)
    if isinstance(tagger, MarkovTagger):
        decoder_of(tagger).model.warm_up()
    return tagger


def open_model(model: StrPath, beam: float | None = None) -> Tagger:
    """`load` without its warming up, for a program that may get only a sentence."""
    tagger = decode_model(read_model(model), os.fspath(model))
    return tagger if beam is None else with_beam(as_hmm(tagger, "beam"), beam)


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
        return restore_tagger(tagger_class(record.method), record)
    except (Damage, OptionError) as damage:
        raise ModelError(
            f"{source}: the model file is damaged ({damage}). Copy or train it again."
        ) from damage


def read_model(model: StrPath) -> bytes:
    shipped = Path(__file__).parent / "data" / f"{model}.hmmtag"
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
