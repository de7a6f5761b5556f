"""Opening a model: a shipped one, a model file, or tables in JSON."""

import os
from pathlib import Path

from hmmtag.core.archive import MAGIC, Damage, ModelRecord, decode_record
from hmmtag.core.limits import MAX_UNPACKED_MODEL_BYTES
from hmmtag.errors import ModelError, OptionError
from hmmtag.models.markov.tagger import MarkovTagger, as_hmm, decoder_of, with_beam
from hmmtag.models.registry import METHODS, WHOLE_TEXT, tagger_class
from hmmtag.pipeline.tagger import Tagger, parts_of, restore_tagger
from hmmtag.types import StrPath

SHIPPED_MODELS = ("en", "en-penn", "en-upos")
EXAMPLE_MODELS = ("dna", "ice-cream", "silver-wheels", "want-to-race", "weather-chain")


def load(model: StrPath = "en-penn", *, beam: float | None = None) -> Tagger:
    """Open a shipped model by name, a model file, or hand-written tables in a JSON file.

    `beam` overrides how widely an HMM searches; 0 turns all pruning off.
    """
    if not isinstance(model, str | os.PathLike):
        raise TypeError(f"load takes a model's name or path, not {type(model).__name__}")
    tagger = open_model(model, beam)
    if isinstance(tagger, MarkovTagger):
        decoder_of(tagger).model.warm_up()
    if parts := parts_of(tagger):
        parts.warm_up()
    return tagger


def open_model(model: StrPath, beam: float | None = None) -> Tagger:
    """`load` without its warming up, for a program that may get only a sentence."""
    tagger = decode_model(read_model(model), os.fspath(model))
    return tagger if beam is None else with_beam(as_hmm(tagger, "beam"), beam)


def decode_model(data: bytes, source: str) -> Tagger:
    if not data.startswith(MAGIC):
        from hmmtag.models.tabular.handwritten import read_tables

        return read_tables(data, source)
    try:
        record = decode_record(data, source)
        if record.method == WHOLE_TEXT:
            from hmmtag.models.whole_text.tagger import WholeTextTagger

            return restore_tagger(WholeTextTagger, _with_shared_parts(record))
        if record.method not in METHODS:
            raise ModelError(
                f"{source}: the method {record.method!r:.40} is newer than this hmmtag. Upgrade it."
            )
        return restore_tagger(tagger_class(record.method), record)
    except (Damage, OptionError) as damage:
        raise ModelError(
            f"{source}: the model file is damaged ({damage}). Copy or train it again."
        ) from damage


def _with_shared_parts(record: ModelRecord) -> ModelRecord:
    """The file of `en` leaves out what en-upos and en-penn hold. A saved copy has it all."""
    if record.settings.get("shares_english"):
        upos, xpos = (decode_record(read_model(name), name) for name in ("en-upos", "en-penn"))
        record.arrays.update(upos.arrays)
        record.put_part("xpos", xpos)
    return record


def model_path(model: StrPath) -> Path:
    """A shipped name comes first, then a file, an example, and what `hmmtag get` fetched."""
    if model in SHIPPED_MODELS:
        return Path(__file__).parents[1] / "data" / f"{model}.hmmtag"
    if not isinstance(model, str) or Path(model).is_file():
        return Path(model)
    if model in EXAMPLE_MODELS:
        return Path(__file__).parents[1] / "data" / "examples" / f"{model}.json"
    from hmmtag.models.treebanks.catalogue import named

    paths = [treebank.model_path for treebank in named(model)]
    if paths and not any(path.is_file() for path in paths):
        raise ModelError(f"{model}: this model has not been fetched yet. Run: hmmtag get {model}")
    return next((path for path in paths if path.is_file()), Path(model))


def read_model(model: StrPath) -> bytes:
    try:
        path = model_path(model)
        if path.stat().st_size > MAX_UNPACKED_MODEL_BYTES:
            raise ModelError(f"{model}: over the limit of {MAX_UNPACKED_MODEL_BYTES:,} bytes")
        return path.read_bytes()
    except FileNotFoundError:
        raise ModelError(
            f"{model}: no such model file. The shipped models are {', '.join(SHIPPED_MODELS)}, "
            f"and the examples {', '.join(EXAMPLE_MODELS)}."
        ) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"{model}: cannot read the model: {cause}") from error
