"""Reading Excel's workbooks, as a stream. This needs the `excel` extra."""

import contextlib
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from itertools import islice
from typing import Any, BinaryIO

from hmmtag.core.limits import MAX_TAG_CHARACTERS
from hmmtag.errors import DataError, MissingExtraError, listed, notice, shown
from hmmtag.io.formats.names import position_of
from hmmtag.io.formats.records import Typed
from hmmtag.io.source import as_text
from hmmtag.tokenize.texts import cell_text

MOST_ROWS = 1_048_576
# What XML cannot hold, and _ itself.
_ESCAPED = re.compile("_x(00[01][0-9A-F]|005F|FFF[EF]|D[89A-F][0-9A-F]{2})_")
_PADDED = re.compile("00+")
_PERCENT = re.compile(r"0(\.0+)?%")


def library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError as error:
        raise MissingExtraError.of("excel") from error


def read_rows(stream: BinaryIO, source: str, name: str | None) -> Iterator[list[str]]:
    """The cells of the sheet with that name, or of the first. An empty row is a row too."""
    load = partial(library("openpyxl").load_workbook, stream, read_only=True, keep_links=False)
    with _reporting(source):
        archive = zipfile.ZipFile(stream)
        _check_lengths(archive)
        # XlsxWriter computes nothing. It saves 0 for each formula, and asks for this.
        is_stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        book = load()
    title, told = _choose_sheet(book, source, name), set[str]()
    results, passed = None, 0  # the formulas' saved values, for which the file is read once more

    def tell(cell: Any, fact: str) -> None:
        if fact not in told:
            told.add(fact)
            notice(f"{source}: cells such as {cell.coordinate} hold {fact}")

    for number, row in enumerate(_rows(book[title], source)):
        if formulas := [at for at, cell in row.items() if cell.data_type == "f"]:
            with _reporting(source):
                results = results or _rows(load(data_only=True)[title], source, keeps_empty=True)
            saved, passed = next(islice(results, number - passed, None)), number + 1
            for at in formulas:
                value = saved[at].value
                if saved[at].data_type == "n" and (value is None or (value == 0 and is_stale)):
                    tell(row[at], "a formula that was never computed, and are read as typed")
                else:
                    row[at] = saved[at]
        cells = [""] * (max(row, default=0) + 1)
        for at, cell in row.items():
            if cell.data_type == "e":
                tell(cell, "an error, such as #N/A, and are read as empty")
            else:
                cells[at] = _shown_text(cell)
        yield cells


def _check_lengths(archive: zipfile.ZipFile) -> None:
    """openpyxl would take a cell of any size into memory."""
    for member in archive.infolist():
        if member.filename.endswith(".xml") and member.file_size > MAX_TAG_CHARACTERS:
            with archive.open(member) as stream:
                pieces = iter(partial(stream.read, MAX_TAG_CHARACTERS // 2), b"")
                if any(
                    len(piece) == MAX_TAG_CHARACTERS // 2 and b"<" not in piece for piece in pieces
                ):
                    raise ValueError("a cell has millions of characters, and Excel allows 32,767.")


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


def _rows(sheet: Any, source: str, keeps_empty: bool = False) -> Iterator[dict[int, Any]]:
    """Each row's cells, by their columns."""
    sheet.reset_dimensions()  # some programs state too few rows, and the rest would be lost
    # openpyxl would fill a row with empty cells up to its last, which may be number 16,384.
    new = library("openpyxl.cell.read_only").ReadOnlyCell
    sheet._get_row = lambda cells, *_, **__: [new(sheet, **cell) for cell in cells]  # noqa: SLF001
    rows, count = sheet.iter_rows(), 0
    while True:
        with _reporting(source):
            batch = [*islice(rows, 64)]
        if not batch:
            return
        if (count := count + len(batch)) > MOST_ROWS:
            raise DataError(f"this sheet has more rows than Excel's {MOST_ROWS:,}.", source)
        for row in batch:
            yield {cell.column - 1: cell for cell in row if keeps_empty or cell.value is not None}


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
    if isinstance(value := cell.value, str):
        return _unescaped(value) if "_x" in value else value
    if value is None or cell.data_type == "f":
        return getattr(value, "text", None) or ""  # of an array formula
    shape = cell.number_format if cell.has_style else "General"
    typed = Typed(_shown_value(value, shape))
    typed.value, typed.number_format = value, shape
    return typed


def _unescaped(text: str) -> str:
    """An emoji may be written as its two halves in UTF-16."""
    halves = _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text)
    return as_text(halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace"))


def _shown_value(value: object, shape: str) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and _PADDED.fullmatch(shape):
        return str(value).zfill(len(shape))
    if isinstance(value, int | float) and _PERCENT.fullmatch(shape):
        return f"{100 * value:.13g}%"
    return cell_text(value)
