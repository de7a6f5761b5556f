"""The commonest tag of a word after the tags just given, backing off to shorter contexts."""

from collections.abc import Sequence

import numpy as np

from hmmtag.core import checks
from hmmtag.core.arrays import Floats, Ints, group
from hmmtag.core.counts import Counts
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.record import ModelRecord
from hmmtag.models.baseline.unigram import UnigramModel

_HIGHEST_ORDER = 3  # `Counts` holds two previous tags

# Columns: the form, the previous tags from the nearest back, and the tag to give. A table lists
# only the contexts where that tag differs from what the next shorter context gives.
Table = list[Ints]


class NgramModel(UnigramModel):
    """Tags from left to right, and never goes back on a choice."""

    method = "ngram"

    def __init__(self, lexicon: Lexicon, tables: list[Table]) -> None:
        """`tables[i]` is for contexts of i + 1 previous tags."""
        super().__init__(lexicon)
        self.settings = {"order": len(tables) + 1}
        self._tables = tables
        names = [*lexicon.tags, None]  # None is before the sentence
        self._exceptions: dict[str, dict[tuple[str | None, ...], str]] = {}
        for table in tables:
            for form, *before, tag in np.column_stack(table).tolist():
                by_context = self._exceptions.setdefault(lexicon.forms[form], {})
                by_context[tuple(names[previous] for previous in before)] = lexicon.tags[tag]

    def _label(self, words: Sequence[str], limits: Sequence[tuple[int, ...]]) -> list[str]:
        tags = super()._label(words, limits)
        previous = second_previous = None
        for position, word in enumerate(words):
            if by_context := self._exceptions.get(word):
                allowed = limits[position]
                for context in ((previous, second_previous), (previous,)):
                    tag = by_context.get(context)
                    if tag is not None and (not allowed or self.lexicon.tag_ids[tag] in allowed):
                        tags[position] = tag
                        break
            previous, second_previous = tags[position], previous
        return tags

    def store(self, record: ModelRecord) -> None:
        for order, table in enumerate(self._tables, 2):
            for index, column in enumerate(table):
                record.put_integers(f"ngram.{order}.{index}", column)

    @classmethod
    def restore(cls, record: ModelRecord, lexicon: Lexicon) -> "NgramModel":
        tables, tag_count = [], len(lexicon.tags)
        for order in range(2, _checked_order(record.settings.get("order")) + 1):
            form = record.integers(f"ngram.{order}.0", below=len(lexicon.forms))
            bounds = [*[tag_count + 1] * (order - 1), tag_count]
            tags = [
                record.integers(f"ngram.{order}.{index}", length=len(form), below=bound)
                for index, bound in enumerate(bounds, 1)
            ]
            tables.append([form, *tags])
        return cls(lexicon, tables)


def train_ngram(counts: Counts, *, order: int = 2) -> NgramModel:
    """`order` counts the word's own tag: 2 looks at one previous tag, and 3 at two."""
    order = _checked_order(order)
    lexicon = Lexicon.from_counts(counts)
    is_word = counts.columns[-1] < len(counts.tags)
    _, form, second_previous, previous, tag = (column[is_word] for column in counts.columns)
    given = lexicon.commonest_tags[form].astype(np.int64)  # for each row of the counts
    tables = []
    for size in range(2, order + 1):
        contexts = group(*[form, previous, second_previous][:size])
        backoff = np.empty(len(contexts.keys[0]), dtype=np.int64)
        backoff[contexts.of_row] = given
        best = _commonest(contexts.of_row, tag, counts.count[is_word], backoff, lexicon.tag_totals)
        tables.append([column[best != backoff] for column in (*contexts.keys, best)])
        given = best[contexts.of_row]
    return NgramModel(lexicon, tables)


def _commonest(context: Ints, tag: Ints, count: Floats, backoff: Ints, totals: Floats) -> Ints:
    """Each context's commonest tag. A tie goes to its back-off, then to the commoner overall."""
    events = group(context, tag)
    context, tag = events.keys
    ranked = np.lexsort((-totals[tag], tag != backoff[context], -events.total(count), context))
    return tag[ranked[np.searchsorted(context, np.arange(len(backoff), dtype=np.int64))]]


def _checked_order(order: object) -> int:
    return checks.whole_number("order", order, 2, _HIGHEST_ORDER)
