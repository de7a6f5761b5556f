"""Writing Excel's workbooks, as a stream. This needs the `excel` extra."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from hmmtag.errors import HmmtagError, shown
from hmmtag.io.atomic import cleaning_up
from hmmtag.io.formats.records import Typed
from hmmtag.io.formats.xlsx import MOST_ROWS, library
from hmmtag.io.sink import Heading, Place, TableSink
from hmmtag.io.source import Rows, Target, as_text

_MOST_COLUMNS, _LONGEST_CELL = 16_384, 32_767


def write_rows(rows: Rows, target: Target) -> Iterator[list[Any]]:
    source = [] if target.source is None else [target.source]
    columns = (
        np.round(column, 4) if isinstance(column, np.ndarray) else column
        for column in rows.results.values()
    )
    origin, others = None, []
    for at, results in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
        if rows.table and rows.origins[at] != origin:
            origin = int(rows.origins[at])
            others = rows.table.typed_cells(origin)
        yield [*source, *others, *results]


class WorkbookSink(TableSink):
    """One sheet, in which no text is taken for a number or a formula."""

    def __init__(self, place: Place, heading: Heading) -> None:
        super().__init__(place, heading)
        place.check_is_no_terminal("xlsx")
        names, stack = heading.names, place.stack
        new_workbook = library("xlsxwriter").Workbook
        if len(names) > _MOST_COLUMNS:
            raise _too_large(f"a sheet holds {_MOST_COLUMNS:,} columns, and this has more")
        scratch = Path(tempfile.mkdtemp(prefix="hmmtag-"))
        stack.enter_context(cleaning_up(partial(shutil.rmtree, scratch, ignore_errors=True)))
        options = {"constant_memory": True, "tmpdir": str(scratch), "use_zip64": True}
        self._book = new_workbook(scratch / "book.xlsx", options)
        self._names, self._count = names, 0
        self._sheet = self._book.add_worksheet()
        self._text = self._book.add_format({"num_format": "@"})  # also when it is typed over
        self._format = cache(lambda shape: self._book.add_format({"num_format": shape}))
        self._sheet.freeze_panes(1, 0)
        stack.push(self._close)
        self.append([names])

    def append(self, rendered: Iterable[Sequence[Any]]) -> None:
        for row in rendered:
            if self._count == MOST_ROWS:
                raise _too_large(f"a sheet holds {MOST_ROWS:,} rows, and this has more")
            for at, cell in enumerate(row):
                if not isinstance(cell, str):
                    self._sheet.write_number(self._count, at, cell)
                elif isinstance(cell, Typed):
                    self._sheet.write(self._count, at, cell.value, self._format(cell.number_format))
                elif cell:
                    self._write_text(at, as_text(cell))
            self._count += 1

    def _write_text(self, column: int, text: str) -> None:
        if len(text) > _LONGEST_CELL // 2 and len(text.encode("utf-16-le")) > 2 * _LONGEST_CELL:
            place = f"{shown(self._names[column])} has more in row {self._count + 1:,}"
            raise _too_large(f"a cell holds {_LONGEST_CELL:,} characters, and {place}")
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup
            self._sheet.write_rich_string(self._count, column, "<", "r", text[2:], self._text)
        else:
            self._sheet.write_string(self._count, column, text, self._text)

    def _close(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure:
            self._sheet.row_data_fh.close()
            return
        self._sheet.autofilter(0, 0, self._count - 1, len(self._names) - 1)
        try:
            self._book.close()
        except library("xlsxwriter.exceptions").XlsxFileError as error:
            raise HmmtagError(f"cannot write the workbook: {error}") from error
        with Path(self._book.filename).open("rb") as whole:
            shutil.copyfileobj(whole, self.place.stream)


def _too_large(cause: str) -> HmmtagError:
    return HmmtagError(f"too large for Excel: {cause}. Write .csv or .parquet, or split the input.")
