"""Writing the vertical format that CWB and Sketch Engine index: a token a line, inside XML's tags.

columns.py reads it. The <text> and <s> of this module also frame XML that is made from plain text.
"""

import re
import unicodedata
import zlib
from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from hmmtag.core.block import Block
from hmmtag.core.columns import Strings
from hmmtag.io.formats import columns
from hmmtag.io.formats.heuristics import starts_document
from hmmtag.io.sink import Heading, Place, Sink
from hmmtag.io.source import Target, fits_cell, refusing, rows_within, usual_fields, word_table
from hmmtag.io.template import CONTROLS, EachWord, Field, Rule, render

# What XML forbids, and what would break a tag's line.
_NOT_IN_ATTRIBUTES = re.compile("[\0-\x1f\x85\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_END_OF_TEXT = "</text>\n"


def escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def as_attribute(value: str) -> str:
    """CWB reads no numbered references, so a line break can only become a space."""
    return _NOT_IN_ATTRIBUTES.sub(" ", escaped(value).replace('"', "&quot;"))


def _as_cell(cell: str) -> str | None:
    if not fits_cell(cell) or starts_document(cell):
        return None
    return escaped(cell) if cell == '"' else escaped(cell).replace('"', "&quot;")


_CELL = Rule(_as_cell, f'{CONTROLS} &<>"', "-")


def write(block: Block, target: Target) -> Any:
    if target.keeps_markup:
        return columns.write(block, target)
    row: list[Any] = []
    for column in word_table(block, target.fields or usual_fields(block)).values():
        row += ["\t", Field(column, _CELL)]
    with refusing(block, "vertical"):
        return in_texts(block, target, "<s>\n", EachWord(*row[1:], "\n"), "</s>\n")


class TextsSink(Sink):
    """A <text> around each file's words, unless they have markup of their own."""

    def __init__(self, place: Place, heading: Heading) -> None:
        super().__init__(place, heading)
        self._ids: set[str] = set()
        self._is_open = False

    def begin(self, heading: Heading) -> None:
        self._close_text()
        if heading.is_one_text and not heading.keeps_markup:
            source, is_cited = heading.source, heading.cites_source
            values = [self._new_id(source if is_cited else Path(source).stem), *[source] * is_cited]
            self.write(_start_tag(("id", "source"), values).encode())
            self._is_open = True

    def end(self) -> None:
        self._close_text()

    def _close_text(self) -> None:
        self.write(_END_OF_TEXT.encode() * self._is_open)
        self._is_open = False

    def _new_id(self, name: str) -> str:
        """CQPweb allows only ASCII letters, digits and _. Other letters leave a checksum."""
        plain = re.sub(r"[^A-Za-z0-9]+", "_", _in_ascii(name)) or "text"
        if any(letter.isalpha() and not _in_ascii(letter) for letter in name):
            plain += f"_{zlib.crc32(name.encode(errors='replace')):08x}"
        ids = (plain + f"_{number}" * (number > 1) for number in count(1))
        self._ids.add(new := next(each for each in ids if each not in self._ids))
        return new


def in_texts(block: Block, target: Target, *sentence: Any) -> bytes:
    """A sentence's template, within a <text> for each row of a table."""
    if not block.table:
        return render(block, *sentence)
    if not block:
        return _END_OF_TEXT.encode() * (block.sentences_before > 0)
    source = [] if target.source is None else [target.source]
    names, rows = (
        _attribute_names((*block.table.labels, *["source"] * len(source))),
        rows_within(block),
    )
    starts = Strings.of(
        [_start_tag(names, cells + source) for cells in block.table.cells_of(block)]
    )
    is_edge = np.diff(rows, prepend=-1, append=-1) != 0
    is_edge[0], is_edge[-1] = not block.sentences_before, not block.row_goes_on
    start, end = (
        Field(starts.take(rows), where=is_edge[:-1]),
        Field(_END_OF_TEXT, where=is_edge[1:]),
    )
    return render(block, start, *sentence, end)


def _start_tag(names: Sequence[str], values: Sequence[str]) -> str:
    pairs = [f' {name}="{as_attribute(value)}"' for name, value in zip(names, values, strict=False)]
    return f"<text{''.join(pairs)}>\n"


@lru_cache(16)
def _attribute_names(columns: tuple[str, ...]) -> list[str]:
    """CWB allows a-z, digits, - and _ in a name, and no digit first. XML keeps xml to itself."""
    names: list[str] = []
    for number, column in enumerate(columns, 1):
        name = (
            re.sub(r"[^a-z0-9-]+", "_", _in_ascii(column).lower()).strip("_") or f"column{number}"
        )
        name = f"_{name}" if re.match(r"[0-9-]|xml", name) else name
        while name in names:
            name += f"_{number}"
        names.append(name)
    return names


def _in_ascii(name: str) -> str:
    return unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
