"""The header of a table of texts: finding it by a column's name, or telling that there is one."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from hmmtag.errors import DataError, listed, shown
from hmmtag.io.decoding import lines_with_ends
from hmmtag.io.files import InputFile, is_rereadable
from hmmtag.io.formats.records import SEPARATOR_HINT, TITLE_ROWS, read_records
from hmmtag.io.source import Reading

NO_DELIMITER = "\0"  # of a table with one column
_SAMPLE_ROWS = 100
_NAME = re.compile(r"[^\W\d]([\w#/()%:.-]*[\w#)%?])?( [\w#/()%:-]+){0,2}")
_TEXT_NAME = re.compile(
    r"(\w+[ _])?(text|review|comment|body|content|message|tweet|sentence|title|description|query)s?"
)
_QUOTED_TEXT = re.compile(r'[,;]"\w[^"]* [^"]*"([,;]\S|$)', re.MULTILINE)
_TABLE_FILE = re.compile(r"\.[ct]sv(\.(gz|bz2|xz))?$", re.IGNORECASE)
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]{3}")
_WORDS_IN_A_TEXT = 1.8  # on average


class TableOfTextsError(DataError):
    """A table of texts, which would be misread as prose or as a corpus."""

    @classmethod
    def of(cls, source: str, likely: str, escape: bool = True) -> "TableOfTextsError":
        name = likely if re.fullmatch(r"[\w.-]{1,40}", likely) else shown(likely)
        otherwise = " (or, if it is not, name its format with --input-format)" * escape
        cause = "this looks like a table of texts. Name their column:"
        return cls(f"{cause} hmmtag tag --text-column {name}{otherwise}", source)


class Header(NamedTuple):
    delimiter: str
    line: int  # 0 if the columns have no names, and go by their numbers
    names: list[str]
    below: list[list[str]]  # a sample

    @property
    def fit(self) -> float:
        """The share of the rows below that are as wide."""
        return _mean([len(row) == len(self.names) for row in self.below] or [1])

    @property
    def merit(self) -> tuple[bool, int, int]:
        """A title is narrower than the header, or has fewer cells filled."""
        return self.fit >= 0.5, sum(map(bool, self.names)), -self.line


def no_such_column(source: str, name: str, names: Sequence[str]) -> DataError:
    return DataError(f"there is no column {shown(name)}. The columns are {listed(names)}.", source)


def position_of(name: str, names: Sequence[str]) -> int | None:
    """Spaces and case count only where they tell two columns apart."""
    for spell in (str, lambda text: text.strip().casefold()):
        if spell(name) in (spelled := [*map(spell, names)]):
            return spelled.index(spell(name))
    return None


def find_header(reading: Reading, name: str) -> Header:
    if not (candidates := list(_candidates(reading))):
        raise reading.error("this table has no header.")
    if named := [each for each in candidates if position_of(name, each.names) is not None]:
        return max(named, key=lambda header: header.merit)
    best = _likeliest(candidates)
    if name.isdecimal() and 0 < int(name[:9]) <= len(best.names):
        if _are_names(best.names) and best.below and not _are_names(best.below[0]):
            raise no_such_column(reading.source, name, best.names)
        return Header(best.delimiter, 0, [str(at + 1) for at in range(len(best.names))], [])
    raise no_such_column(reading.source, name, best.names)


def _likeliest(candidates: list[Header]) -> Header:
    widest = max(candidates, key=lambda header: header.merit)
    above = [each for each in candidates if each.line <= widest.line and each.fit >= 0.5]
    named = [
        each for each in above if len(each.names) == len(widest.names) and _are_names(each.names)
    ]
    return max(named, key=lambda header: header.merit, default=widest)


def _candidates(reading: Reading) -> Iterator[Header]:
    hint = SEPARATOR_HINT.match(reading.head)
    for delimiter in hint[1] if hint else f"\t,;|{NO_DELIMITER}":
        records = read_records(lines_with_ends([reading.head], reading), delimiter)
        rows = [record for record in records if record.first_line.strip(f" {delimiter}")]
        rows = rows[bool(hint) and len(rows) > 1 : _SAMPLE_ROWS]
        for place, row in enumerate(rows[:TITLE_ROWS]):
            if len(row.cells) > 1 or delimiter == NO_DELIMITER or hint:
                below = [other.cells for other in rows[place + 1 :] if not other.is_unclosed]
                yield Header(delimiter, row.line, row.cells, below)


def likely_text_column(reading: Reading, is_sure: bool) -> str | None:
    """None unless the text is a table of texts. `is_sure`: that much is known already."""
    if not (candidates := list(_candidates(reading))):
        return None
    header = _likeliest(candidates)
    names, rows = [name.strip() for name in header.names], header.below
    is_named = _are_names(header.names)
    if not is_named:
        names, rows = [str(at + 1) for at in range(len(names))], [header.names, *rows]
    sample = {name: [row[at] for row in rows if at < len(row)] for at, name in enumerate(names)}
    likely = wordiest(sample)
    if is_sure or _TABLE_FILE.search(reading.source):
        return likely
    is_telling = is_named and bool(_TEXT_NAME.fullmatch(likely.lower()))
    if len(names) == 1 or header.fit < 0.9 or words_in(sample[likely]) < _WORDS_IN_A_TEXT:
        return None
    if header.delimiter == "\t":
        is_indented = any(not "".join(cells).strip() for cells in sample.values())
        return (
            likely
            if (len(rows) > 2 - is_named or is_telling) and header.line <= 3 and not is_indented
            else None
        )
    # Prose has a space after its commas, and does not start each line with a number.
    is_tight = not any(name.startswith(" ") for name in header.names)
    is_numbered = len(rows) > 2 and all(row[0].isdecimal() for row in rows)
    has_quoted_cell = len(rows) > 1 and bool(_QUOTED_TEXT.search(reading.head))
    is_plain = (is_named or is_numbered or has_quoted_cell) and (is_tight or is_telling)
    return likely if is_plain and rows and header.line <= 3 else None


def likely_parquet_column(file: InputFile) -> str:
    """For a message, so a stand-in will do where the file cannot be looked into."""
    if is_rereadable(file):
        with contextlib.suppress(Exception), Path(file.path).open("rb") as stream:
            from pyarrow.parquet import ParquetFile

            batches = ParquetFile(stream).iter_batches(_SAMPLE_ROWS, use_threads=False)
            return wordiest(next(batches).to_pydict())
    return "NAME"


def wordiest(sample: Mapping[str, Iterable[object]]) -> str:
    """The column most likely to hold the texts."""
    return max(
        sample, key=lambda name: words_in(sample[name]) + bool(_TEXT_NAME.fullmatch(name.lower()))
    )


def words_in(cells: Iterable[object]) -> float:
    texts = [cell for cell in cells if isinstance(cell, str) and cell.strip()]
    return _mean([max(len(text.split()), len(_UNSPACED.findall(text))) for text in texts] or [0])


def _are_names(cells: list[str]) -> bool:
    """pandas leaves the name of its index empty."""
    names = [cell.strip() for cell in cells if cell]
    return len(set(names)) == len(names) > 0 and all(
        len(n) < 40 and _NAME.fullmatch(n) for n in names
    )


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)
