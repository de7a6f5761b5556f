"""Opening a model: a shipped one, a model file, or tables in JSON."""

import os
from functools import partial
from pathlib import Path

from hmmtag.core.archive import MAGIC, Credit, ModelRecord, decode_record, reporting_damage
from hmmtag.core.limits import MAX_UNPACKED_MODEL_BYTES
from hmmtag.errors import ModelError
from hmmtag.models.markov.tagger import as_hmm, with_beam
from hmmtag.models.registry import METHODS, WHOLE_TEXT, tagger_class
from hmmtag.pipeline.tagger import Tagger, restore_tagger, warm_up
from hmmtag.types import StrPath

SHIPPED_MODELS = ("en", "en-penn", "en-upos")
EXAMPLE_MODELS = (
    "bbba", "dna", "ice-cream", "race-tomorrow", "red-ball", "silver-wheels", "want-to-race",
    "weather-chain",
)  # fmt: skip
# The short form of data/LICENSE-MODELS.txt.
_SHIPPED_CREDIT = Credit(
    "Trained on the Universal Dependencies English Web Treebank, annotated by Natalia Silveira, "
    "Timothy Dozat, Christopher Manning, Marie-Catherine de Marneffe, Nathan Schneider and others; "
    "on Open English WordNet, which derives from Princeton WordNet; and on model-labelled text "
    "from Tatoeba, Wikipedia, OpenStax and others. The package's LICENSE-MODELS.txt credits each.",
    "CC BY-SA 4.0",
)


def load(model: StrPath = "en-penn", *, beam: float | None = None) -> Tagger:
    """Open a shipped model by name, a model file, or hand-written tables in a JSON file.

    `beam` overrides how widely an HMM searches; 0 turns all pruning off.
    """
    if not isinstance(model, str | os.PathLike):
        raise TypeError(f"load takes a model's name or path, not {type(model).__name__}")
    tagger = open_model(model, beam)
    warm_up(tagger)
    return tagger


def open_model(model: StrPath, beam: float | None = None) -> Tagger:
    """`load` without its warming up, for a program that may get only a sentence."""
    tagger = decode_model(read_model(model), os.fspath(model))
    return tagger if beam is None else with_beam(as_hmm(tagger, "beam"), beam)


def decode_model(data: bytes, source: str) -> Tagger:
    if not data.startswith(MAGIC):
        from hmmtag.models.tabular.handwritten import read_tables

        return read_tables(data, source)
    with reporting_damage(source):
        record = decode_record(data, source)
        if source in SHIPPED_MODELS:
            _SHIPPED_CREDIT.store(record)
        if record.method == WHOLE_TEXT:
            from hmmtag.models.whole_text.tagger import WholeTextTagger

            return restore_tagger(WholeTextTagger, _with_shared_parts(record))
        if record.method not in METHODS:
            raise ModelError(
                f"{source}: the method {record.method!r:.40} is newer than this hmmtag. Upgrade it."
            )
        return restore_tagger(tagger_class(record.method), record)


def _with_shared_parts(record: ModelRecord) -> ModelRecord:
    """The file of `en` leaves out what en-upos and en-penn hold. A saved copy has it all."""
    if record.settings.get("shares_english"):
        record.arrays.update(_shipped_record("en-upos").arrays)
        record.elsewhere["xpos"] = partial(_shipped_record, "en-penn")
    return record


def _shipped_record(name: str) -> ModelRecord:
    return decode_record(read_model(name), name)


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
        advice = "The shipped English model is en. Or run" if "english" in model.lower() else "Run"
        cause = "this model has not been fetched yet."
        raise ModelError(f"{model}: {cause} {advice}: hmmtag get {model}")
    return next((path for path in paths if path.is_file()), Path(model))


def read_model(model: StrPath) -> bytes:
    try:
        path = model_path(model)
        if path.stat().st_size > MAX_UNPACKED_MODEL_BYTES:
            raise ModelError(f"{model}: over the limit of {MAX_UNPACKED_MODEL_BYTES:,} bytes")
        return path.read_bytes()
    except FileNotFoundError:
        if Path(meant := f"{model}.hmmtag").is_file():
            raise ModelError(f"{model}: no such model file. Did you mean {meant}?") from None
        language = ", and no language that hmmtag get --list shows" * str(model).isalpha()
        raise ModelError(
            f"{model}: no such model file{language}. The shipped models are "
            f"{', '.join(SHIPPED_MODELS)}, and the examples {', '.join(EXAMPLE_MODELS)}."
        ) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"{model}: cannot read the model: {cause}") from error
