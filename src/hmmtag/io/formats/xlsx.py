"""Excel's workbooks, read and written as a stream. This needs the `excel` extra."""

import contextlib
import re
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from hmmtag.errors import DataError, HmmtagError, MissingExtraError, listed, notice, shown
from hmmtag.io.atomic import cleaning_up
from hmmtag.io.formats.sniffer import position_of
from hmmtag.io.source import Rows, Target, as_text
from hmmtag.tokenize.texts import cell_text

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL = 1_048_576, 16_384, 32_767
_ESCAPED = re.compile("_x(00[01][0-9A-F]|005F|FFF[EF])_")  # what XML cannot hold, and _ itself
_PADDED = re.compile("00+")
_PERCENT = re.compile(r"0(\.0+)?%")


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError as error:
        raise MissingExtraError.of("excel") from error


def is_workbook(stream: BinaryIO) -> bool:
    """Of a file that starts as a zip archive does."""
    with contextlib.suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
        return "xl/workbook.xml" in zipfile.ZipFile(stream).namelist()
    return False


def read_rows(stream: BinaryIO, source: str, name: str | None) -> Iterator[list[str]]:
    """The cells of the sheet with that name, or of the first. An empty row is a row too."""
    load = partial(_library("openpyxl").load_workbook, stream, read_only=True, keep_links=False)
    with _reporting(source):
        book = load()
    title = _choose_sheet(book, source, name)
    results, passed = None, 0  # the formulas' saved values, for which the file is read once more
    for number, row in enumerate(_rows(book[title], source)):
        cells = [*map(_shown_text, row)]
        if formulas := [at for at, cell in enumerate(row) if cell.data_type == "f"]:
            with _reporting(source):
                results = results or _rows(load(data_only=True)[title], source)
            saved, passed = next(islice(results, number - passed, None)), number + 1
            for at in formulas:
                # With no value, it was never computed: a program wrote a text that starts with =.
                if saved[at].value is not None or saved[at].data_type != "n":
                    cells[at] = _shown_text(saved[at])
        yield cells


def _choose_sheet(book: Any, source: str, name: str | None) -> str:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if name is not None:
        if (at := position_of(name, titles)) is None:
            cause = f"there is no sheet {shown(name)}. The sheets are {listed(titles)}."
            raise DataError(cause, source)
        return titles[at]
    visible = [title for title in titles if book[title].sheet_state == "visible"] or titles
    if not visible:
        raise DataError("this workbook has no sheet of cells.", source)
    if len(visible) > 1:
        others = listed(visible[1:])
        notice(f"{source}: read the sheet {shown(visible[0])}. For {others}, use --sheet.")
    return visible[0]


def _rows(sheet: Any, source: str) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state too few rows, and the rest would be lost
    rows = sheet.iter_rows()
    while True:
        with _reporting(source):
            batch = [*islice(rows, 64)]
        if not batch:
            return
        yield from batch


@contextlib.contextmanager
def _reporting(source: str) -> Iterator[None]:
    """openpyxl warns of styles that it drops, and has no error of its own for a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except Exception as error:
        cause = str(error).partition("\n")[0]
        raise DataError(f"cannot read this workbook: {cause:.120}", source) from error


def _shown_text(cell: Any) -> str:
    """As the spreadsheet shows it, but with all of a number's digits, and dates as in ISO 8601."""
    value = cell.value
    if value is None or isinstance(value, str):
        return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), value or "")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and _PADDED.fullmatch(cell.number_format):
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, int | float) and _PERCENT.fullmatch(cell.number_format):
        return f"{100 * value:.13g}%"
    return cell_text(value)


def write_rows(rows: Rows, target: Target) -> Iterator[list[Any]]:
    source = [] if target.source is None else [target.source]
    columns = (
        np.round(column, 4) if isinstance(column, np.ndarray) else column
        for column in rows.ours.values()
    )
    origin, others = None, []
    for at, ours in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
        if rows.table and rows.origins[at] != origin:
            origin = int(rows.origins[at])
            others = rows.table.typed_cells(origin)
        yield [*source, *others, *ours]


class WorkbookOutput:
    """One sheet, in which no text is taken for a number or a formula. `close` writes the file."""

    def __init__(self, stream: BinaryIO, names: Sequence[str], stack: contextlib.ExitStack) -> None:
        new_workbook = _library("xlsxwriter").Workbook
        if len(names) > _MOST_COLUMNS:
            raise _too_large(f"a sheet holds {_MOST_COLUMNS:,} columns, and this has more")
        scratch = Path(tempfile.mkdtemp(prefix="hmmtag-"))
        stack.enter_context(cleaning_up(partial(shutil.rmtree, scratch, ignore_errors=True)))
        options = {"constant_memory": True, "tmpdir": str(scratch), "use_zip64": True}
        self._book = new_workbook(scratch / "book.xlsx", options)
        self._stream, self._names, self._count = stream, names, 0
        self._sheet = self._book.add_worksheet()
        self._text = self._book.add_format({"num_format": "@"})  # also when it is typed over
        self._sheet.freeze_panes(1, 0)
        self.append([names])

    def append(self, rows: Iterable[Sequence[Any]]) -> None:
        for row in rows:
            if self._count == _MOST_ROWS:
                raise _too_large(f"a sheet holds {_MOST_ROWS:,} rows, and this has more")
            for at, cell in enumerate(row):
                if not isinstance(cell, str):
                    self._sheet.write_number(self._count, at, cell)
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

    def close(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure:
            self._sheet.row_data_fh.close()
            return
        self._sheet.autofilter(0, 0, self._count - 1, len(self._names) - 1)
        try:
            self._book.close()
        except _library("xlsxwriter.exceptions").XlsxFileError as error:
            raise HmmtagError(f"cannot write the workbook: {error}") from error
        with Path(self._book.filename).open("rb") as whole:
            shutil.copyfileobj(whole, self._stream)


def _too_large(cause: str) -> HmmtagError:
    return HmmtagError(f"too large for Excel: {cause}. Write .csv or .parquet, or split the input.")
