"""From whole texts to blocks: short texts share a block, and a long one is spread over several."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, time, timedelta
from functools import partial
from numbers import Number
from typing import Any

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.columns import Strings
from hmmtag.errors import DataError
from hmmtag.tokenize.splitter import Splitter

BLOCK_CHARACTERS = 1 << 16


def cut_text(text: str, splitter: Splitter) -> Iterator[Block]:
    """At least one block. Only the last may be empty, and all others have `row_goes_on`."""
    done = 0
    for start in range(0, len(text) or 1, BLOCK_CHARACTERS):
        goes_on = start + BLOCK_CHARACTERS < len(text)
        block = splitter.feed(text[start : start + BLOCK_CHARACTERS], final=not goes_on)
        block.sentences_before, block.row_goes_on = done, goes_on
        done += len(block)
        if len(block) or not goes_on:
            yield block


def cut_texts(
    batches: Iterable[Strings],
    new_splitter: Callable[[], Splitter],
    error_at: Callable[[int, str], DataError] = lambda row, cause: DataError(cause),
) -> Iterator[Callable[[], Block]]:
    """For each block, what gives it. Short texts are cut only then, so any thread can do it.

    Only a long text can have a word that is too long. `error_at` places that error at its row.
    """

    def cut_short(texts: Strings, rows: range) -> Block:
        return covering(rows, new_splitter().cut_each(texts, rows.start))

    def cut_long(text: str, row: int) -> Iterator[Callable[[], Block]]:
        splitter = new_splitter()
        splitter.row = row
        try:
            for block in cut_text(text, splitter):
                yield partial(covering, range(row, row + 1), block)
        except DataError as error:
            raise error_at(row, error.cause) from None

    def covering(rows: range, block: Block) -> Block:
        block.rows = rows
        return block

    done = 0
    for texts in batches:
        first, lengths = 0, texts.ends - texts.starts
        totals = np.cumsum(lengths + 1)
        while first < max(len(texts), 1):
            before = totals[first - 1] if first else 0
            end = int(np.searchsorted(totals, before + 2 * BLOCK_CHARACTERS))
            if first == end < len(texts):
                yield from cut_long(texts[first], done + first)
            else:
                yield partial(
                    cut_short, texts.take(slice(first, end)), range(done + first, done + end)
                )
            first = max(end, first + 1)
        done += len(texts)


def in_batches(texts: Any) -> Iterator[Strings]:
    """From a list, a Series or an Arrow array, with an empty text for each missing one. There is
    at least one batch."""
    if isinstance(texts, str | bytes):
        raise TypeError(
            "expected many texts, not a single string. Pass a list, as in [text], or to tag one "
            "text use tag_text."
        )
    if isinstance(texts, Mapping) or hasattr(texts, "columns"):
        raise TypeError('expected one column of texts, such as table["text"], not a whole table')
    batch: list[str] = []
    size = 0
    for row, text in enumerate(texts.to_pylist() if hasattr(texts, "to_pylist") else texts):
        if size > BLOCK_CHARACTERS:
            yield Strings.of(batch)
            batch, size = [], 0
        batch.append(text if isinstance(text, str) else _as_text(row, text))
        size += len(batch[-1]) + 1
    yield Strings.of(batch)


def _as_text(row: int, value: object) -> str:
    pandas = sys.modules.get("pandas")
    if value is None or (pandas and (value is pandas.NA or value is pandas.NaT)):
        return ""
    if isinstance(value, Number | date | time | timedelta):
        return cell_text(value) if value == value else ""
    raise TypeError(f"text {row:,} is {type(value).__name__}, not a string: {value!r:.60}")


def cell_text(value: object) -> str:
    """A number or a date, which is what a spreadsheet makes of a text such as 5 or 2024-05-01."""
    return str(value).removesuffix(" 00:00:00" if isinstance(value, date) else ".0")
