"""The default method: a trigram HMM whose transitions and emissions also see the previous word."""

from dataclasses import replace
from typing import TYPE_CHECKING

from hmmtag.core import checks
from hmmtag.core.archive import ModelRecord
from hmmtag.core.counts import Counts
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.contextual.model import ContextualModel, check_beam
from hmmtag.models.contextual.word_list import Source
from hmmtag.models.markov.tagger import MarkovTagger
from hmmtag.models.network.network import Network, network_reader
from hmmtag.types import Progress

if TYPE_CHECKING:
    from hmmtag.pipeline.corrections import Corrections

DEFAULT_BEAM = 5.0


class ContextualTagger(MarkovTagger):
    _method = "hmm"
    _temperature = 1.4
    _model: ContextualModel

    def __init__(self, model: ContextualModel) -> None:
        super().__init__(model, {"beam": model.beam})
        if model.head:  # the network's factor says again much of what the counts say
            self._temperature, self._confidence_beam = 2.9, 16
        self._sees_past_emphasis = model.lexicon.respells

    def _adapted(self, fixes: "Corrections", weight: float) -> "ContextualTagger":
        from hmmtag.models.contextual.adapting import adapted_model
        from hmmtag.models.markov.adapting import adapt_hmm

        return adapt_hmm(
            self, fixes, weight, lambda added: ContextualTagger(adapted_model(self._model, added))
        )

    def _store(self, record: ModelRecord) -> None:
        self._model.store(record)
        if network := self._network:
            network.store(part := record.new_part())
            record.put_part("network", part)

    @property
    def _network(self) -> Network | None:
        return self._model.head.network if self._model.head else None

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "ContextualTagger":
        return cls(ContextualModel.restore(record, lexicon, network_reader(record)))


def has_network(tagger: object) -> bool:
    return isinstance(tagger, ContextualTagger) and tagger._network is not None  # noqa: SLF001


def train_hmm(
    counts: Counts,
    *,
    beam: float = DEFAULT_BEAM,
    word_list: Source | None = None,
    min_count: float = 0,
    progress: Progress | None = None,
) -> ContextualTagger:
    from hmmtag.models.contextual.training import estimate_model
    from hmmtag.models.contextual.tuning import Tuning

    beam = checks.number("beam", beam, 0)
    check_beam(beam, len(counts.tags))
    min_count = checks.number("min_count", min_count, 0)
    tuning = Tuning(min_count=min_count, least_cue_examples=max(1, min(int(min_count), 5)))
    if word_list is not None:
        tuning = replace(tuning, guess_weight=0.4, guess_growth=0.1)
    return ContextualTagger(estimate_model(counts, beam, tuning, word_list, progress))
