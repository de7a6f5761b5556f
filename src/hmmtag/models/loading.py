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
SHIPPED_NETWORK = "en-network"
EXAMPLE_MODELS = (
    "bbba", "dna", "ice-cream", "race-tomorrow", "red-ball", "silver-wheels", "want-to-race",
    "weather-chain",
)  # fmt: skip
_DATA = Path(__file__).parents[1] / "data"
# The short form of data/LICENSE-MODELS.txt.
_SHIPPED_CREDIT = Credit(
    "Trained on the Universal Dependencies English Web Treebank, annotated by Natalia Silveira, "
    "Timothy Dozat, Christopher Manning, Marie-Catherine de Marneffe, Nathan Schneider and others; "
    "on Open English WordNet, which derives from Princeton WordNet; on RoBERTa's word vectors "
    "(MIT licence, Facebook, Inc. and its affiliates); and on model-labelled text from Tatoeba, "
    "Wikipedia, OpenStax and others. The package's LICENSE-MODELS.txt credits each.",
    "CC BY-SA 4.0",
)


def load(
    model: StrPath = "en-penn", *, beam: float | None = None, counts_only: bool = False
) -> Tagger:
    """Open a shipped model by name, a model file, or hand-written tables in a JSON file.

    `beam` overrides how widely an HMM searches; 0 turns all pruning off. `counts_only` gives a
    hybrid's plain HMM, without its network, and has no effect on other models.
    """
    if not isinstance(model, str | os.PathLike):
        raise TypeError(f"load takes a model's name or path, not {type(model).__name__}")
    tagger = open_model(model, beam, counts_only)
    warm_up(tagger)
    return tagger


def open_model(model: StrPath, beam: float | None = None, counts_only: bool = False) -> Tagger:
    """`load` without its warming up, for a program that may get only a sentence."""
    tagger = decode_model(read_model(model), os.fspath(model), counts_only)
    return tagger if beam is None else with_beam(as_hmm(tagger, "beam"), beam)


def decode_model(data: bytes, source: str, counts_only: bool = False) -> Tagger:
    if not data.startswith(MAGIC):
        from hmmtag.models.tabular.handwritten import read_tables

        return read_tables(data, source)
    with reporting_damage(source):
        record = _with_shared_parts(decode_record(data, source))
        record.counts_only = bool(counts_only)
        if source in SHIPPED_MODELS:
            _SHIPPED_CREDIT.store(record)
        if record.method == WHOLE_TEXT:
            from hmmtag.models.whole_text.tagger import WholeTextTagger

            return restore_tagger(WholeTextTagger, record)
        if record.method not in METHODS:
            raise ModelError(
                f"{source}: the method {record.method!r:.40} is newer than this hmmtag. Upgrade it."
            )
        return restore_tagger(tagger_class(record.method), record)


def _with_shared_parts(record: ModelRecord) -> ModelRecord:
    """The shipped files leave out the network, and that of `en` also what en-upos and en-penn
    hold. A saved copy has it all."""
    settings = record.settings
    if settings.get("shares_english"):
        upos = _shipped_record("en-upos")
        record.arrays.update(upos.arrays)
        record.elsewhere["xpos"] = partial(_shipped_record, "en-penn")
        settings = upos.settings | settings
    if name := settings.get("shares_network"):
        record.elsewhere["network"] = partial(_shipped_network, name, record.source)
    return record


def _shipped_network(name: str, source: str) -> ModelRecord:
    record = decode_record(read_model(_DATA / f"{SHIPPED_NETWORK}.hmmtag"), SHIPPED_NETWORK)
    if record.settings.get("name") != name:
        raise ModelError(
            f"{source}: this is a copy of a file that another release of hmmtag shipped, and it "
            "lacks that release's network. There, load the model and save it."
        )
    return record


def _shipped_record(name: str) -> ModelRecord:
    return decode_record(read_model(name), name)


def model_path(model: StrPath) -> Path:
    """A shipped name comes first, then a file, an example, and what `hmmtag get` fetched."""
    if model in SHIPPED_MODELS:
        return _DATA / f"{model}.hmmtag"
    if not isinstance(model, str) or Path(model).is_file():
        return Path(model)
    if model in EXAMPLE_MODELS:
        return _DATA / "examples" / f"{model}.json"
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
