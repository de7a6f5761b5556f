"""A further column of tags, chosen among those that can go with the columns already decided."""

from dataclasses import field

import numpy as np

from hmmtag.core.arrays import Ids, SparseRows, sums
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.core.frozen import frozen
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord, require
from hmmtag.models.contextual.model import ContextualModel
from hmmtag.models.network.model import NetworkModel
from hmmtag.models.pins import Pins

# A pair is usual if it has either share of the words with its upos, or of those with its xpos.
_UPOS_SHARE, _XPOS_SHARE = 0.005, 0.2

ColumnModel = ContextualModel | NetworkModel


@frozen
class ColumnTagger:
    """With X tags in the xpos column, row upos * (X + 1) + xpos of `tag_sets` has the tags seen
    with that pair. xpos = X stands for any, and is the only one where there is no such column."""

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
        return Labels(self.model.choose(block, limits, insists=False), self.model.lexicon.tags)

    def usual_sets(self, upos: Lexicon) -> SparseRows:
        """For xpos: `tag_sets` without the annotators' slips, such as a VERB that is NNP. A word
        whose upos was changed for it would choose just those.

        No counts of pairs are stored. But a form seen n times, u of them with a upos and x with
        an xpos, had both at least u + x - n times.
        """
        fine, sets, width = self.model.lexicon, self.tag_sets, len(self.model.lexicon.tags)
        found = map(fine.vocabulary.find, upos.forms)
        form = np.array([-1 if form is None else form for form in found])[upos.form]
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
        for own in (self.model.lexicon, self.model, self.pins):
            own.store(record)
        record.put_rows("tag_sets", self.tag_sets)

    @classmethod
    def restore(cls, record: ModelRecord, upos_count: int, xpos_count: int) -> "ColumnTagger":
        """The counts are of the tags that are decided before this column."""
        kind = NetworkModel if NetworkModel.is_in(record) else ContextualModel
        model = kind.restore(record, Lexicon.restore(record))
        tag_count, width = len(model.lexicon.tags), xpos_count + 1
        tag_sets = record.rows("tag_sets", upos_count * width, tag_count)
        require(tag_sets.sizes[xpos_count::width].all(), "a tag has none to go with it")
        return cls(model, tag_sets, Pins.restore(record, tag_count))
