"""Counting a tagged corpus in one pass, in memory that follows its distinct events."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count as count_from

import numpy as np

from hmmtag.core.arrays import Floats, Ints, group
from hmmtag.core.frozen import frozen
from hmmtag.core.limits import MAX_TAGS
from hmmtag.core.spelling import Spelling
from hmmtag.errors import DataError
from hmmtag.types import TaggedSentence

_BATCH_TOKENS = 500_000


@frozen
class Counts:
    """How often each form and tag followed the form and the two tags before it.

    Names are sorted and rows are distinct and sorted, so equal corpora give equal counts however
    they were split. The ids `len(forms)` and `len(tags)` stand for the edge of a sentence; the row
    that ends a sentence has them as its form and tag.
    """

    forms: list[str]
    tags: list[str]
    columns: list[Ints]  # previous form, form, second previous tag, previous tag, tag
    count: Floats

    def times(self, weight: float) -> "Counts":
        return Counts(self.forms, self.tags, self.columns, self.count * weight)

    def respelled(self) -> "Counts":
        """The counts with spellings that should not change a tag, such as ’ and ', made one."""
        totals = np.bincount(self.columns[1], self.count, len(self.forms) + 1).tolist()
        spelling = Spelling.of_corpus(dict(zip(self.forms, totals, strict=False)))
        forms = [spelling.of_word(form) for form in self.forms]
        return merge_counts([Counts(forms, self.tags, self.columns, self.count)])


def checked_sentences(corpus: Iterable[Iterable[Sequence[str]]]) -> Iterator[TaggedSentence]:
    """The non-empty sentences of a corpus, as lists of (word, tag) with both of type `str`."""
    for number, sentence in enumerate(corpus, 1):
        pairs = [
            pair
            if type(pair) is tuple and len(pair) == 2 and type(pair[0]) is type(pair[1]) is str
            else _as_pair(pair, number)
            for pair in sentence
        ]
        if pairs:
            yield pairs


def _as_pair(pair: object, number: int) -> tuple[str, str]:
    match pair:
        case [str() as word, str() as tag]:
            return str(word), str(tag)
    raise TypeError(
        f"sentence {number} holds {pair!r:.60}, not a (word, tag) pair of strings. A corpus is "
        "an iterable of sentences, each a list of such pairs; read_corpus(path) gives one."
    )


def count_corpus(sentences: Iterable[TaggedSentence]) -> Counts:
    form_ids: dict[str, int] = defaultdict(count_from(1).__next__)
    tag_ids: dict[str, int] = defaultdict(count_from(1).__next__)
    table: list[Ints] = [np.zeros(0, dtype=np.int64)] * 5
    totals = np.zeros(0)
    forms, tags = [0], [0]  # running text, with 0 between sentences

    def absorb() -> None:
        nonlocal table, totals
        form, tag = np.array(forms, dtype=np.int64), np.array(tags, dtype=np.int64)
        second_previous = np.where(tag[:-1] == 0, 0, np.roll(tag, 1)[:-1])
        rows = (form[:-1], form[1:], second_previous, tag[:-1], tag[1:])
        groups = group(*(np.concatenate(parts) for parts in zip(table, rows, strict=True)))
        table, totals = groups.keys, groups.total(np.concatenate([totals, np.ones(len(form) - 1)]))
        del forms[1:], tags[1:]

    for sentence in sentences:
        forms += [form_ids[word] for word, _ in sentence]
        tags += [tag_ids[tag] for _, tag in sentence]
        forms.append(0)
        tags.append(0)
        check_tagset_size(len(tag_ids))
        # Waiting for as many tokens as there are rows keeps the total time linear.
        if len(forms) > max(_BATCH_TOKENS, len(totals)):
            absorb()
    absorb()
    sizes = [len(form_ids)] * 2 + [len(tag_ids)] * 3
    columns = [(column - 1) % (size + 1) for column, size in zip(table, sizes, strict=True)]
    return merge_counts([Counts(list(form_ids), list(tag_ids), columns, totals)])


def merge_counts(parts: Sequence[Counts]) -> Counts:
    """The sum of counts, whose names may come in any order and may repeat."""
    forms, form_maps = _merge_names([part.forms for part in parts])
    tags, tag_maps = _merge_names([part.tags for part in parts])
    check_tagset_size(len(tags))
    renumbered = [
        [
            ids[column]
            for ids, column in zip([by_form] * 2 + [by_tag] * 3, part.columns, strict=True)
        ]
        for part, by_form, by_tag in zip(parts, form_maps, tag_maps, strict=True)
    ]
    groups = group(*(np.concatenate(column) for column in zip(*renumbered, strict=True)))
    totals = groups.total(np.concatenate([part.count for part in parts]))
    return Counts(forms, tags, groups.keys, totals)


def check_tagset_size(size: int) -> None:
    if size > MAX_TAGS:
        raise DataError(
            f"the corpus has more than {MAX_TAGS:,} different tags, which is the limit. "
            "Is the tag column the right one?"
        )


def _merge_names(lists: Sequence[Sequence[str]]) -> tuple[list[str], list[Ints]]:
    names = sorted(set().union(*lists))
    ids = {name: index for index, name in enumerate(names)}
    return names, [
        np.array([*map(ids.__getitem__, part), len(names)], dtype=np.int64) for part in lists
    ]
