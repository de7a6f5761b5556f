"""A further column of tags, chosen among those that can go with the columns already decided."""

from dataclasses import dataclass

import numpy as np

from hmmtag.core.archive import ModelRecord, require
from hmmtag.core.arrays import Ints, SparseRows, group
from hmmtag.core.block import Batch
from hmmtag.core.lexicon import Lexicon
from hmmtag.models.contextual.model import ContextualModel
from hmmtag.trellis import viterbi


@dataclass(frozen=True)
class Column:
    """With X tags in the xpos column, row upos * (X + 1) + xpos of `tag_sets` has the tags seen
    with that pair. xpos = X stands for any, and is the only one where there is no such column."""

    model: ContextualModel
    tag_sets: SparseRows

    @classmethod
    def of(
        cls,
        model: ContextualModel,
        upos: Ints,
        xpos: Ints | None,
        own: Ints,
        sizes: tuple[int, int],
    ) -> "Column":
        """From the tags that went together, and the numbers of upos and xpos tags."""
        width = sizes[1] + 1
        rows, tags = [upos * width + sizes[1]], [own]
        if xpos is not None:
            rows, tags = [*rows, upos * width + xpos], [own, own]
        row, tag = group(np.concatenate(rows), np.concatenate(tags)).keys
        return cls(model, SparseRows.of(row, tag, sizes[0] * width))

    def choose(self, batch: Batch, upos: Ints, xpos: Ints | None, xpos_count: int) -> Ints:
        """[the batch's tokens] tag ids"""
        rows = upos * (xpos_count + 1) + xpos_count
        if xpos is not None:
            paired, starts = rows - xpos_count + xpos, self.tag_sets.starts
            rows = np.where(starts[paired] < starts[paired + 1], paired, rows)
        scorer = self.model.scorer(batch, self.model.beam)
        scorer.keep_to_sets(self.tag_sets, rows.astype(np.intc))
        viterbi.decode(scorer)
        return np.array(scorer.label_ids(), dtype=np.int64)

    def store(self, record: ModelRecord) -> None:
        self.model.lexicon.store(record)
        self.model.store(record)
        record.put_rows("tag_sets", self.tag_sets)

    @classmethod
    def restore(cls, record: ModelRecord, sizes: tuple[int, int]) -> "Column":
        model = ContextualModel.restore(record, Lexicon.restore(record))
        tag_sets = record.rows("tag_sets", sizes[0] * (sizes[1] + 1), len(model.lexicon.tags))
        require(tag_sets.sizes[sizes[1] :: sizes[1] + 1].all(), "a tag has none to go with it")
        return cls(model, tag_sets)
