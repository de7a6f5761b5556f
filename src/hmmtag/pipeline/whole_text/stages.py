"""The further stages of a whole-text model, whose own tags are upos."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from threading import RLock
from typing import Any, Generic, TypeVar

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.core.frozen import frozen
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord
from hmmtag.models.lemmas.lemmatiser import Lemmatiser
from hmmtag.models.network.model import NetworkModel
from hmmtag.models.terms import Terms
from hmmtag.pipeline.stages import Stage
from hmmtag.pipeline.whole_text import english
from hmmtag.pipeline.whole_text.columns import ColumnTagger

Part = TypeVar("Part")


class Lazy(Generic[Part]):
    """A part of a model that is made only when it is first needed, and then only once."""

    def __init__(self, make: Callable[[], Part]) -> None:
        self._make, self._lock = make, RLock()
        self._made: Part | None = None

    @classmethod
    def of(cls, part: Part) -> "Lazy[Part]":
        return cls(lambda: part)

    def get(self) -> Part:
        with self._lock:
            if self._made is None:
                self._made = self._make()
            return self._made


class Upos(Stage):
    adds = "upos"

    def run(self, block: Block, terms: Terms) -> Any:
        return block.columns["tag"]


@frozen
class Xpos(Stage):
    tagger: Lazy[ColumnTagger]
    upos: Lexicon
    adds, reads = "xpos", ("upos",)

    def run(self, block: Block, terms: Terms) -> Labels:
        upos = block.columns["upos"]
        if limits := terms.limits(block):
            ids = upos.ids + np.intc(len(upos.names)) * (limits[1] >= 0)
            return self._with_terms.choose(block, Labels(ids, upos.names * 2))
        return self.tagger.get().choose(block, upos)

    @cached_property
    def _with_terms(self) -> ColumnTagger:
        """After the rows of each upos come further rows, for a word that a lexicon gave it."""
        own = self.tagger.get()
        return replace(own, tag_sets=own.tag_sets.followed_by(own.usual_sets(self.upos)))

    def store(self, record: ModelRecord) -> None:
        record.put_part("xpos", self.tagger.get())

    def warm_up(self) -> None:
        self.tagger.get().model.warm_up()


@frozen
class Feats(Stage):
    tagger: Lazy[ColumnTagger]  # whose tags are upos|features
    is_english: bool = False
    adds, reads = "feats", ("upos", "xpos")

    def run(self, block: Block, terms: Terms) -> Labels:
        own, known = self.tagger.get(), block.columns
        chosen = own.choose(block, known["upos"], known.get("xpos"))
        feats = self._without_upos.take(chosen.ids)
        if self.is_english and not isinstance(own.model, NetworkModel):
            agreeing = english.agreeing_features(block, feats)  # whose names start the same
            np.copyto(agreeing.ids, feats.ids, where=own.pins.find(block) == chosen.ids)
            return agreeing
        return feats

    @cached_property
    def _without_upos(self) -> Labels:
        return Labels.of(tag.partition("|")[2] for tag in self.tagger.get().model.lexicon.tags)

    def store(self, record: ModelRecord) -> None:
        record.put_part("feats", self.tagger.get())

    def warm_up(self) -> None:
        self.tagger.get().model.warm_up()


@frozen
class Lemmas(Stage):
    lemmatiser: Lazy[Lemmatiser]
    is_english: bool = False
    adds, reads = "lemma", ("upos", "xpos", "feats")

    def run(self, block: Block, terms: Terms) -> Strings:
        tags, keeps_case = self.tags_of(block), terms.keeping_capitals(block)
        return terms.with_own_lemmas(block, self.lemmatiser.get().of_block(block, tags, keeps_case))

    def tags_of(self, block: Block) -> list[Labels | None]:
        """The upos, xpos and features that lemmas are found by."""
        upos, xpos, feats = map(block.columns.get, self.reads)
        return [upos, xpos, english.lemma_features(block) if self.is_english else feats]

    def store(self, record: ModelRecord) -> None:
        record.put_part("lemmatiser", self.lemmatiser.get())
        if self.is_english:
            record.put_strings("grammar/language", ["en"])

    def warm_up(self) -> None:
        self.lemmatiser.get()


def column_taggers(stages: Iterable[Stage]) -> dict[str, ColumnTagger]:
    return {own.adds: own.tagger.get() for own in stages if isinstance(own, Xpos | Feats)}


def further_stages(
    upos: Lexicon,
    xpos: Lazy[ColumnTagger] | None,
    feats: Lazy[ColumnTagger] | None,
    lemmatiser: Lazy[Lemmatiser] | None,
    is_english: bool = False,
) -> tuple[Stage, ...]:
    """For the parts that a treebank had something to teach. The shipped `en` has them all, and
    also some rules of English grammar."""
    stages = (
        Upos(),
        xpos and Xpos(xpos, upos),
        feats and Feats(feats, is_english),
        lemmatiser and Lemmas(lemmatiser, is_english),
    )
    return tuple(stage for stage in stages if stage)
