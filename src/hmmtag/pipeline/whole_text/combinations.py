"""Which upos, xpos and features go together, in a whole-text model."""

from functools import cache

from hmmtag.core.arrays import SparseRows
from hmmtag.core.lexicon import Lexicon
from hmmtag.pipeline.whole_text.columns import ColumnTagger

UPOS, XPOS, FEATS = range(3)
Tags = tuple[str | None, ...]  # a word's upos, xpos and features, with None for a blank


def label_of(tags: Tags, column: int) -> str:
    """One of them, as the column's model has it."""
    return f"{tags[UPOS]}|{tags[FEATS]}" if column == FEATS else str(tags[column])


class Combinations:
    """A column that the model lacks has _."""

    def __init__(
        self, upos: Lexicon, xpos: ColumnTagger | None, feats: ColumnTagger | None
    ) -> None:
        fine = xpos.model.lexicon.tags if xpos else ("_",)
        every = SparseRows.of_sets([[0]] * len(upos.tags))
        usual = {
            (upos.tags[u], fine[x]) for u, x in _pairs(xpos.usual_sets(upos) if xpos else every)
        }
        self.known: set[Tags] = set()
        for u, x in _pairs(xpos.tag_sets if xpos else every):
            features = ["_"]
            if feats:
                row, names = u * (len(fine) + 1) + x if xpos else u, feats.model.lexicon.tags
                entries = slice(*feats.tag_sets.starts[row : row + 2])
                features = [names[at].partition("|")[2] for at in feats.tag_sets.labels[entries]]
            self.known.update((upos.tags[u], fine[x], own) for own in features)
        self._usual = {tags for tags in self.known if tags[:FEATS] in usual}
        self._fitting = cache(self._find_fitting)

    def options(self, tags: Tags, column: int) -> tuple[str, ...]:
        """The labels that a word may have in a column, given its other tags."""
        fitting = [tags] if tags[column] else self._fitting(self._widest(tags, (None,) * 3))
        return tuple(sorted({label_of(each, column) for each in fitting}))

    def without_stale(self, given: Tags, predicted: Tags) -> Tags:
        """One who turns a NOUN into a VERB may leave its NN, which must not be learned."""
        pairs = zip(given, predicted, strict=True)
        changed = tuple(tag if tag != own else None for tag, own in pairs)
        if given in self.known or changed[FEATS] or not (any(changed) and self._fitting(changed)):
            return given
        return self._widest(given, changed)

    def _widest(self, tags: Tags, kept: Tags) -> Tags:
        """`kept`, with each of the other tags in turn if it fits."""
        for column, tag in enumerate(tags):
            if self._fitting(trial := (*kept[:column], kept[column] or tag, *kept[column + 1 :])):
                kept = trial
        return kept

    def _find_fitting(self, tags: Tags) -> list[Tags]:
        if None not in tags:
            return [tags] if tags in self._usual else []
        given = [(column, tag) for column, tag in enumerate(tags) if tag]
        return [each for each in self._usual if all(each[at] == tag for at, tag in given)]


def _pairs(sets: SparseRows) -> list[tuple[int, int]]:
    return [*zip(sets.row_of_entry.tolist(), sets.labels.tolist(), strict=True)]
