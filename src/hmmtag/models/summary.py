"""Opening a model to describe it."""

from dataclasses import dataclass
from typing import Any

from hmmtag.core.archive import MAGIC, decode_record
from hmmtag.models.loading import SHIPPED_MODELS, decode_model, read_model
from hmmtag.models.registry import TRAINABLE, WHOLE_TEXT
from hmmtag.pipeline.tagger import Tagger, lexicon_of, settings_of

# The short form of data/LICENSE-MODELS.txt.
_CREDIT = (
    "Trained on the Universal Dependencies English Web Treebank, annotated by Natalia Silveira, "
    "Timothy Dozat, Christopher Manning, Marie-Catherine de Marneffe, Nathan Schneider and others; "
    "on Open English WordNet, which derives from Princeton WordNet; and on model-labelled text "
    "from Tatoeba, Wikipedia, OpenStax and others. The package's LICENSE-MODELS.txt credits each."
)
_LICENCE = "CC BY-SA 4.0"


@dataclass(frozen=True)
class Summary:
    """Its fields are the keys of `hmmtag info --json`."""

    model: str
    method: str
    column: str | None
    settings: dict[str, Any]
    format_version: int | None  # None for tables in JSON
    tags: tuple[str, ...]
    words: int
    training_tokens: int | None  # None where the model keeps probabilities, not counts
    credit: str | None
    licence: str | None


def load_with_summary(model: str) -> tuple[Tagger, Summary]:
    data = read_model(model)
    tagger, shipped = decode_model(data, model), model in SHIPPED_MODELS
    lexicon = lexicon_of(tagger)
    return tagger, Summary(
        model=model,
        method=tagger.method,
        column=tagger.column,
        settings=settings_of(tagger),
        format_version=decode_record(data, model).version if data.startswith(MAGIC) else None,
        tags=tagger.tags,
        words=len(lexicon.forms),
        training_tokens=round(lexicon.count.sum())
        if tagger.method in (*TRAINABLE, WHOLE_TEXT)
        else None,
        credit=_CREDIT if shipped else None,
        licence=_LICENCE if shipped else None,
    )
