"""Opening a model to describe it."""

from hmmtag.archive import FORMAT_VERSION, MAGIC
from hmmtag.methods.registry import SHIPPED_MODELS, TRAINABLE, decode_model, read_model
from hmmtag.summary import Summary
from hmmtag.tagger import Tagger

# The short form of data/LICENSE-MODELS.txt.
_CREDIT = (
    "Trained on the Universal Dependencies English Web Treebank, annotated by Natalia Silveira, "
    "Timothy Dozat, Christopher Manning, Marie-Catherine de Marneffe, Nathan Schneider and others: "
    "https://github.com/UniversalDependencies/UD_English-EWT"
)
_LICENCE = "CC BY-SA 4.0"


def load_with_summary(model: str) -> tuple[Tagger, Summary]:
    data = read_model(model)
    tagger, shipped = decode_model(data, model), model in SHIPPED_MODELS
    lexicon = tagger._lexicon
    return tagger, Summary(
        model=model,
        method=tagger.method,
        column=tagger.column,
        settings=dict(tagger._settings),
        # A file that loads has this version, for there is no older one.
        format_version=FORMAT_VERSION if data.startswith(MAGIC) else None,
        tags=tagger.tags,
        words=len(lexicon.forms),
        training_tokens=round(lexicon.count.sum()) if tagger.method in TRAINABLE else None,
        credit=_CREDIT if shipped else None,
        licence=_LICENCE if shipped else None,
    )
