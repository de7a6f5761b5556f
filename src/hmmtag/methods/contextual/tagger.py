"""The default method: a trigram HMM whose transitions and emissions also see the previous word."""

from typing import TYPE_CHECKING

from hmmtag import checks
from hmmtag.archive import ModelRecord
from hmmtag.markov.tagger import MarkovTagger
from hmmtag.methods.contextual.model import ContextualModel
from hmmtag.methods.contextual.training import estimate_model
from hmmtag.types import Progress
from hmmtag.words.counts import Counts
from hmmtag.words.lexicon import Lexicon

if TYPE_CHECKING:
    from typing_extensions import Self

_BEAM = 5.0


class ContextualTagger(MarkovTagger):
    _method = "hmm"
    _temperature = 1.4
    _model: ContextualModel

    def __init__(self, model: ContextualModel) -> None:
        super().__init__(model, {"beam": model.beam})

    def _store(self, record: ModelRecord) -> None:
        self._model.store(record)

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Self":
        return cls(ContextualModel.restore(record, lexicon))


def train_hmm(
    counts: Counts, *, beam: float = _BEAM, progress: Progress | None = None
) -> ContextualTagger:
    return ContextualTagger(estimate_model(counts, checks.number("beam", beam, 0), progress))
