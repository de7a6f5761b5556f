"""A tagger of upos that also cuts its own text, and knows each word's other columns."""

import copy
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pkgutil import resolve_name
from threading import RLock
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtag.core.archive import ModelRecord, reporting_damage, require
from hmmtag.core.arrays import Ids, SparseRows, sums
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.core.lexicon import Lexicon
from hmmtag.io.source import FURTHER_COLUMNS
from hmmtag.models.contextual.model import ContextualModel
from hmmtag.models.contextual.tagger import ContextualTagger
from hmmtag.models.markov.pins import Pins
from hmmtag.models.network.head import Head
from hmmtag.models.network.model import NetworkModel
from hmmtag.models.network.network import Network, network_reader
from hmmtag.models.registry import WHOLE_TEXT
from hmmtag.models.whole_text.english import EnglishGrammar
from hmmtag.models.whole_text.lemmatiser import Analysis, Lemmatiser
from hmmtag.pipeline.tagger import Request
from hmmtag.pipeline.terms import Limits
from hmmtag.tokenize.learned.tokeniser import Tokeniser
from hmmtag.tokenize.multiwords import Expander
from hmmtag.tokenize.splitter import Splitter

if TYPE_CHECKING:
    from typing_extensions import Self

    from hmmtag.pipeline.corrections import Corrections

# A pair is usual if it has either share of the words with its upos, or of those with its xpos.
_UPOS_SHARE, _XPOS_SHARE = 0.005, 0.2
_ADAPTER = "hmmtag.models.whole_text.adapting:adapt_whole_text"  # which builds on this module

ColumnModel = ContextualModel | NetworkModel


def decode_limited(model: ColumnModel, block: Block, limits: Limits) -> Ids:
    scorer = model.scorer(block, model.beam)
    scorer.limit(*limits, insists=False)
    model.find_best_paths(scorer)
    return scorer.label_ids()


@dataclass(frozen=True)
class ColumnTagger:
    """A further column of tags, chosen among those that can go with the columns already decided.

    With X tags in the xpos column, row upos * (X + 1) + xpos of `tag_sets` has the tags seen with
    that pair. xpos = X stands for any, and is the only one where there is no such column.
    """

    model: ColumnModel
    tag_sets: SparseRows
    pins: Pins = field(default_factory=Pins)

    def choose(self, block: Block, upos: Labels, xpos: Labels | None = None) -> Labels:
        xpos_count = 0 if xpos is None else len(xpos.names)
        rows: Ids = upos.ids * (xpos_count + 1) + xpos_count
        if xpos is not None:
            paired = rows - xpos_count + xpos.ids
            rows = np.where(self.tag_sets.sizes[paired], paired, rows)
        limits = self.pins.narrowed(block, (self.tag_sets, rows))
        return Labels(decode_limited(self.model, block, limits), self.model.lexicon.tags)

    def usual_sets(self, upos: Lexicon) -> SparseRows:
        """For xpos: `tag_sets` without the annotators' slips, such as a VERB that is NNP. A word
        whose upos was changed for it would choose just those.

        No counts of pairs are stored. But a form seen n times, u of them with a upos and x with
        an xpos, had both at least u + x - n times.
        """
        fine, sets, width = self.model.lexicon, self.tag_sets, len(self.model.lexicon.tags)
        form = np.array([fine.form_ids.get(form, -1) for form in upos.forms])[upos.form]
        sizes = np.diff(fine.starts)[form] * (form >= 0)
        # Every entry of a form in one lexicon, with each of its entries in the other.
        entry = np.repeat(np.arange(len(form)), sizes)
        other = np.arange(len(entry)) + (fine.starts[form] - np.cumsum(sizes) + sizes)[entry]
        total = np.maximum(upos.form_totals[upos.form], fine.form_totals[form])[entry]
        both = np.maximum(upos.count[entry] + fine.count[other] - total, 0)
        rows, labels = sets.row_of_entry, sets.labels
        counts = sums(upos.tag[entry] * width + fine.tag[other], both, len(upos.tags) * width)
        least = np.minimum(
            _UPOS_SHARE * upos.tag_totals[rows], _XPOS_SHARE * fine.tag_totals[labels]
        )
        is_usual = (counts[rows * width + labels] >= least) | (np.bincount(labels)[labels] == 1)
        is_usual |= sums(rows, is_usual)[rows] == 0
        return SparseRows.of(rows[is_usual], labels[is_usual].astype(np.int64), len(upos.tags))

    def store(self, record: ModelRecord) -> None:
        self.model.lexicon.store(record)
        self.model.store(record)
        record.put_rows("tag_sets", self.tag_sets)
        self.pins.store(record)

    @classmethod
    def restore(
        cls, record: ModelRecord, sizes: tuple[int, int], network: Callable[[], Network]
    ) -> "ColumnTagger":
        lexicon = Lexicon.restore(record)
        model: ColumnModel
        if NetworkModel.is_in(record):
            model = NetworkModel(lexicon, Head.restore(record, len(lexicon.tags), network))
        else:
            model = ContextualModel.restore(record, lexicon, network)
        tag_sets = record.rows("tag_sets", sizes[0] * (sizes[1] + 1), len(model.lexicon.tags))
        require(tag_sets.sizes[sizes[1] :: sizes[1] + 1].all(), "a tag has none to go with it")
        return cls(model, tag_sets, Pins.restore(record, len(model.lexicon.tags)))


class Parts:
    """The parts that a treebank had something to teach, by name: tokeniser, expander, xpos, feats
    (whose tags are upos|features), lemmatiser and, in `en`, grammar. Each is made only when it is
    first needed."""

    def __init__(self, makers: Mapping[str, Callable[[], Any]]) -> None:
        self.names, self._makers, self._lock = tuple(makers), makers, RLock()

    @classmethod
    def of(cls, **parts: object) -> "Parts":
        return cls({name: partial(parts.get, name) for name in parts if parts[name] is not None})

    def replacing(self, **parts: object) -> "Parts":
        return Parts.of(**{name: parts.get(name) or self.get(name) for name in self.names})

    def get(self, name: str) -> Any:
        """None if the model lacks it."""
        with self._lock:
            return self._makers[name]() if name in self._makers else None


class WholeTextTagger(ContextualTagger):
    _method = WHOLE_TEXT

    def __init__(self, upos: ContextualModel, parts: Parts) -> None:
        super().__init__(upos)
        self._upos, self._parts, self._column = upos, parts, "upos"
        known = {"upos", *(name.removesuffix("tiser") for name in parts.names)}
        self._further_columns = tuple(name for name in FURTHER_COLUMNS if name in known)
        self._tokeniser: Tokeniser | None = parts.get("tokeniser")  # None for the English rules
        self._joins_at_spaces = bool(self._tokeniser and self._tokeniser.joins_at_spaces)
        expander: Expander | None = parts.get("expander")
        self._expansion = expander and expander.stage(upos.lexicon)

    def _splitter(self, by_line: bool) -> Splitter:
        if self._tokeniser is None:
            return super()._splitter(by_line)
        return self._tokeniser.splitter(by_line, self._hyphens)

    def _expand(self, block: Block) -> None:
        if self._expansion and block.of_each_sentence("is_cut").any():
            self._expansion(block, self._upos)

    def _add_columns(self, block: Block, request: Request) -> None:
        super()._add_columns(block, request)
        wanted = [name for name in self._further_columns if name in request.columns]
        if wanted:
            tags = self._add_tags(block, wanted)
            if "lemma" in wanted:
                tables = self._parts.get("lemmatiser").tables
                lemmas = tables.of_block(block, tags, self._terms.keeping_capitals(block))
                block.columns["lemma"] = self._terms.with_own_lemmas(block, lemmas)

    def _add_tags(self, block: Block, wanted: Collection[str]) -> list[Labels | None]:
        """Returns the upos, xpos and features that lemmas are found by, if those are wanted."""
        columns = block.columns
        upos = columns["upos"] = columns["tag"]
        # Each column is chosen in the light of those before it, so it needs them.
        if {*wanted} != {"upos"} and (xpos := self._parts.get("xpos")):
            given = upos
            if limits := self._terms.limits(block):
                xpos = replace(xpos, tag_sets=self._xpos_sets_with_terms)
                given = Labels(
                    upos.ids + np.intc(len(self.tags)) * (limits[1] >= 0), upos.names * 2
                )
            columns["xpos"] = xpos.choose(block, given)
        if {"feats", "lemma"} & {*wanted} and (feats := self._parts.get("feats")):
            morph = feats.choose(block, upos, columns.get("xpos"))
            columns["feats"] = morph.renamed(lambda tag: tag.partition("|")[2])
        grammar: EnglishGrammar | None = self._parts.get("grammar")
        features = columns.get("feats")
        if grammar and "lemma" in wanted:
            features = grammar.lemma_features(block)
        if grammar and "feats" in wanted and not isinstance(feats.model, NetworkModel):
            agreeing = grammar.agreeing_features(block)  # whose names start with the same ones
            if feats.pins:
                is_pinned = feats.pins.find(block) == morph.ids
                np.copyto(agreeing.ids, columns["feats"].ids, where=is_pinned)
            columns["feats"] = agreeing
        return [upos, columns.get("xpos"), features]

    @cached_property
    def _xpos_sets_with_terms(self) -> SparseRows:
        """The rows of each upos, and then further rows for a word that a lexicon gave that upos."""
        xpos: ColumnTagger = self._parts.get("xpos")
        return xpos.tag_sets.followed_by(xpos.usual_sets(self._lexicon))

    def _adapted(self, fixes: "Corrections", weight: float) -> "WholeTextTagger":
        adapted: WholeTextTagger = resolve_name(_ADAPTER)(self, fixes, weight)
        return adapted

    def _warm_up(self) -> None:
        super()._warm_up()
        for name in {"xpos", "feats"} & {*self._parts.names}:
            self._parts.get(name).model.warm_up()
        self.annotate("a")  # the other tables are made on first use

    def _store(self, record: ModelRecord) -> None:
        super()._store(record)
        for name in self._parts.names:
            self._parts.get(name).store(own := record.new_part())
            record.put_part(name, own)

    @property
    def _network(self) -> Network | None:
        """With counts only, the features may still need it."""
        feats: ColumnTagger | None = self._parts.get("feats")
        return feats.model.head.network if feats and feats.model.head else super()._network

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Self":
        def sizes() -> tuple[int, int]:
            xpos = parts.get("xpos")
            return len(lexicon.tags), len(xpos.model.lexicon.tags) if xpos else 0

        readers: dict[str, Callable[[ModelRecord], object]] = {
            "tokeniser": Tokeniser.restore,
            "expander": Expander.restore,
            "xpos": lambda part: ColumnTagger.restore(part, (len(lexicon.tags), 0), network),
            "feats": lambda part: ColumnTagger.restore(part, sizes(), network),
            "lemmatiser": Lemmatiser.restore,
            "grammar": lambda part: EnglishGrammar(),
        }
        source, network = record.source, network_reader(record)
        stored = {name: part for name in readers if (part := record.part(name))}

        def restored(name: str) -> object:
            with reporting_damage(source):
                return readers[name](stored.pop(name)())

        parts = Parts({name: cache(partial(restored, name)) for name in stored})
        return cls(ContextualModel.restore(record, lexicon, network), parts)


def parts_of(tagger: WholeTextTagger) -> Parts:
    return tagger._parts


def with_parts(tagger: WholeTextTagger, **parts: object) -> WholeTextTagger:
    """For other pins or lemmas. The tags that go together must stay the same."""
    twin = copy.copy(tagger)
    twin._parts = tagger._parts.replacing(**parts)
    return twin


def lemma_analyses(tagger: WholeTextTagger, block: Block) -> list[Analysis]:
    """What the lemmatiser is asked, for each word of a block that has its tags."""
    columns = tagger._add_tags(block, ["lemma"])
    upos, xpos, feats = (own.tolist() if own else ["_"] * block.word_count for own in columns)
    return [*zip(block.forms.tolist(), upos, xpos, feats, strict=True)]
