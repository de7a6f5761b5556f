"""Finding a model's file, and putting the shipped ones together from theirs."""

import mmap
from pathlib import Path

from hmmtag.core.archive import decode_record
from hmmtag.core.limits import MAX_UNPACKED_MODEL_BYTES
from hmmtag.core.record import Credit, ModelRecord
from hmmtag.errors import ModelError
from hmmtag.types import StrPath

SHIPPED_MODELS = ("en", "en-penn", "en-upos")
SHARED_FILE = "en-shared"  # the network, the vocabulary and the word list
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


def shipped_record(name: str) -> ModelRecord:
    """The package's own files are trusted as its code is, so only what is needed of them is read.
    Processes share those pages."""
    path = _DATA / f"{name}.hmmtag"
    try:
        with path.open("rb") as file:
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError) as error:
        raise ModelError(f"{path}: cannot read the model. Install hmmtag again.") from error
    record = decode_record(data, name, checks_sum=False)
    if name in SHIPPED_MODELS:
        _SHIPPED_CREDIT.store(record)
    return record


def completed(record: ModelRecord) -> ModelRecord:
    """A shipped file leaves out what it shares, and that of `en` also what en-upos and en-penn
    hold. A saved copy has it all."""
    if record.settings.get("shares_english"):
        upos, xpos = shipped_record("en-upos"), shipped_record("en-penn")
        record.arrays |= upos.arrays | {f"xpos/{key}": own for key, own in xpos.arrays.items()}
        record.settings = upos.settings | record.settings
    if name := record.settings.get("shares"):
        shared = shipped_record(SHARED_FILE)
        if shared.settings.get("name") != name:
            raise ModelError(
                f"{record.source}: this is a copy of a file that another release of hmmtag "
                "shipped, and it lacks that release's network. There, load the model and save it."
            )
        # Each head needs the network, and each HMM beside one needs the rest too.
        for head in [key for key in record.arrays if key.endswith("head.bias")]:
            part = head.removesuffix("head.bias")
            for key, array in shared.arrays.items():
                if key.startswith("network/") or f"{part}head.alone" not in record.arrays:
                    record.arrays[part + key] = array
    return record


def model_path(model: StrPath) -> Path:
    """A shipped name comes first, then a file, an example, and what `hmmtag get` fetched."""
    if model in SHIPPED_MODELS:
        return _DATA / f"{model}.hmmtag"
    if not isinstance(model, str) or Path(model).is_file():
        return Path(model)
    if model in EXAMPLE_MODELS:
        return _DATA / "examples" / f"{model}.json"
    from hmmtag.api.treebanks.catalogue import named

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
