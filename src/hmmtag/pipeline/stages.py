"""A *stage* reads some of a block's columns, and adds one. These are the stages of every model."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.core.frozen import frozen
from hmmtag.core.record import ModelRecord
from hmmtag.models.markov.decoder import Decoder
from hmmtag.models.markov.model import MarkovModel
from hmmtag.models.model import Model
from hmmtag.models.pins import Pins
from hmmtag.models.terms import Terms
from hmmtag.trellis import sums


class Stage(ABC):
    """It never changes, so pipelines and threads may share it."""

    adds: ClassVar[str]
    reads: ClassVar[tuple[str, ...]] = ("tag",)  # those of them that the pipeline has

    @abstractmethod
    def run(self, block: Block, terms: Terms) -> Any:
        """The column, for a block whose words are settled. `terms` is the user's lexicon."""

    def store(self, record: ModelRecord) -> None:  # noqa: B027
        """Add the parts of the model that only this stage has."""

    def warm_up(self) -> None:  # noqa: B027
        """Do now what would otherwise slow the first large block."""


@frozen
class BestPath(Stage):
    model: Model
    pins: Pins
    adds, reads = "tag", ()

    def run(self, block: Block, terms: Terms) -> Labels:
        limits = self.pins.narrowed(block, terms.limits(block))
        return Labels(self.model.choose(block, limits, insists=True), self.model.lexicon.tags)


@frozen
class LikeliestTags(Stage):
    model: MarkovModel
    pins: Pins
    adds, reads = "tag", ()

    def run(self, block: Block, terms: Terms) -> Labels:
        ids = Decoder(self.model, terms, self.pins).likeliest_tags(block)
        return Labels(ids, self.model.lexicon.tags)


@frozen
class Confidence(Stage):
    model: MarkovModel
    pins: Pins
    adds = "confidence"

    def run(self, block: Block, terms: Terms) -> Any:
        scorer, tags = Decoder(self._wide, terms, self.pins).scorer(block), block.columns["tag"].ids
        return self.model.run(sums.confidences, scorer, tags, 1 / self.model.temperature)

    @cached_property
    def _wide(self) -> MarkovModel:
        model = self.model
        is_narrow = 0 < model.beam < model.confidence_beam
        return model.with_beam(model.confidence_beam) if is_narrow else model


class Unknown(Stage):
    adds, reads = "unknown", ()

    def run(self, block: Block, terms: Terms) -> Any:
        return block.find(terms.lexicon.vocabulary.index_of_forms) < 0
