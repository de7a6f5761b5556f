"""A tagger of upos that also cuts its own text, and knows each word's other columns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from threading import RLock
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtag.core.archive import ModelRecord, reporting_damage, require
from hmmtag.core.arrays import Ids, SparseRows
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.core.lexicon import Lexicon
from hmmtag.io.source import FURTHER_COLUMNS
from hmmtag.models.contextual.model import ContextualModel
from hmmtag.models.contextual.tagger import ContextualTagger
from hmmtag.models.registry import WHOLE_TEXT
from hmmtag.models.whole_text.english import EnglishGrammar
from hmmtag.models.whole_text.lemmatiser import Lemmatiser
from hmmtag.pipeline.tagger import Request
from hmmtag.tokenize.learned.tokeniser import Tokeniser
from hmmtag.tokenize.multiwords import Expander
from hmmtag.tokenize.splitter import Splitter

if TYPE_CHECKING:
    from typing_extensions import Self


@dataclass(frozen=True)
class ColumnTagger:
    """A further column of tags, chosen among those that can go with the columns already decided.

    With X tags in the xpos column, row upos * (X + 1) + xpos of `tag_sets` has the tags seen with
    that pair. xpos = X stands for any, and is the only one where there is no such column.
    """

    model: ContextualModel
    tag_sets: SparseRows

    def choose(self, block: Block, upos: Labels, xpos: Labels | None = None) -> Labels:
        xpos_count = 0 if xpos is None else len(xpos.names)
        rows: Ids = upos.ids * (xpos_count + 1) + xpos_count
        if xpos is not None:
            paired = rows - xpos_count + xpos.ids
            rows = np.where(self.tag_sets.sizes[paired], paired, rows)
        scorer = self.model.scorer(block, self.model.beam)
        scorer.limit(self.tag_sets, rows, insists=False)
        self.model.find_best_paths(scorer)
        return Labels(scorer.label_ids(), self.model.lexicon.tags)

    def store(self, record: ModelRecord) -> None:
        self.model.lexicon.store(record)
        self.model.store(record)
        record.put_rows("tag_sets", self.tag_sets)

    @classmethod
    def restore(cls, record: ModelRecord, sizes: tuple[int, int]) -> "ColumnTagger":
        model = ContextualModel.restore(record, Lexicon.restore(record))
        tag_sets = record.rows("tag_sets", sizes[0] * (sizes[1] + 1), len(model.lexicon.tags))
        require(tag_sets.sizes[sizes[1] :: sizes[1] + 1].all(), "a tag has none to go with it")
        return cls(model, tag_sets)


class Parts:
    """The parts that a treebank had something to teach, by name: tokeniser, expander, xpos, feats
    (whose tags are upos|features), lemmatiser and, in `en`, grammar. Each is made only when it is
    first needed."""

    def __init__(self, makers: Mapping[str, Callable[[], Any]]) -> None:
        self.names, self._makers, self._lock = tuple(makers), makers, RLock()

    @classmethod
    def of(cls, **parts: object) -> "Parts":
        return cls({name: partial(parts.get, name) for name in parts if parts[name] is not None})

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
        if not wanted:
            return
        columns = block.columns
        upos = columns["upos"] = columns["tag"]
        # Each column is chosen in the light of those before it, so it needs them.
        if wanted != ["upos"] and (xpos := self._parts.get("xpos")):
            columns["xpos"] = xpos.choose(block, upos)
        if {"feats", "lemma"} & {*wanted} and (feats := self._parts.get("feats")):
            morph = feats.choose(block, upos, columns.get("xpos"))
            columns["feats"] = morph.renamed(lambda tag: tag.partition("|")[2])
        grammar: EnglishGrammar | None = self._parts.get("grammar")
        if grammar and "feats" in wanted:
            columns["feats"] = grammar.agreeing_features(block)
        if "lemma" in wanted:
            features = grammar.lemma_features(block) if grammar else columns.get("feats")
            tags = [upos, columns.get("xpos"), features]
            columns["lemma"] = self._parts.get("lemmatiser").tables.of_block(block, tags)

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

    @classmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Self":
        def sizes() -> tuple[int, int]:
            xpos = parts.get("xpos")
            return len(lexicon.tags), len(xpos.model.lexicon.tags) if xpos else 0

        readers: dict[str, Callable[[ModelRecord], object]] = {
            "tokeniser": Tokeniser.restore,
            "expander": Expander.restore,
            "xpos": lambda part: ColumnTagger.restore(part, (len(lexicon.tags), 0)),
            "feats": lambda part: ColumnTagger.restore(part, sizes()),
            "lemmatiser": Lemmatiser.restore,
            "grammar": lambda part: EnglishGrammar(),
        }
        source = record.source
        stored = {name: part for name in readers if (part := record.part(name))}

        def restored(name: str) -> object:
            with reporting_damage(source):
                return readers[name](stored.pop(name)())

        parts = Parts({name: cache(partial(restored, name)) for name in stored})
        return cls(ContextualModel.restore(record, lexicon), parts)
