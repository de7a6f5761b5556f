"""Files with a word and its tags or its lemma on each line: lexicons, dictionaries and lists."""

import contextlib
import re

from hmmtag.errors import DataError, notice, shown
from hmmtag.io.decoding import stripped_lines
from hmmtag.io.files import InputFile
from hmmtag.io.formats.text import split_tokens
from hmmtag.io.source import lazy_regex
from hmmtag.types import Entry, StrPath

_LEMMA = "lemma="
_CSV_NAME = lazy_regex(r"\.csv(\.\w+)?$", re.IGNORECASE)
_HEADER = lazy_regex(r"(term|word|form)s?\t(tags?|[ux]pos|(?-i:pos))(\tlemmas?)?", re.IGNORECASE)


def read_entries(path: StrPath, encoding: str | None = None) -> list[Entry]:
    """A line is a word, its tags, and perhaps lemma=... A word with spaces is followed by a tab.

    From a spreadsheet, it may be CSV, with quoted cells and a header.
    """
    file, entries = InputFile(str(path)), []
    separator = lemma_column = None
    for number, line in stripped_lines(file, encoding):
        if (line.count("\t") == 9 and line.startswith("1\t")) or line.startswith("# sent_id"):
            cause = "this is CoNLL-U, not a word list. To learn from it, use --dictionary-from."
            raise DataError(cause, file.name, number)
        if separator is None:
            separator = _separator(line) if _CSV_NAME.search(file.name) else "\t"
            if _HEADER.fullmatch(names := "\t".join(_cells(line, separator))):
                lemma_column = 2 if names.count("\t") == 2 else None
                continue
        cells = _cells(line, separator)
        if lemma_column and len(cells) > lemma_column:
            cells[lemma_column] = _LEMMA + cells[lemma_column].removeprefix(_LEMMA)
        try:
            entries += [_entry(cells, number)] if cells else []
        except DataError as error:
            raise DataError(error.cause, file.name, number) from None
    if not entries:
        raise DataError("no entries. Write a word and its tags on each line.", file.name)
    return entries


def _separator(first_line: str) -> str:
    marks = (mark for mark in "\t;," if len(_cells(first_line, mark)) > 1 and mark in first_line)
    return next(marks, "\t")


def _cells(line: str, separator: str) -> list[str]:
    """Without the empty ones at the end. Where there is no separator, spaces part them."""
    cells = line.split(separator)
    if len(cells) == 1:
        return split_tokens(line)
    if '"' in line:
        import csv

        with contextlib.suppress(csv.Error):  # a quotation mark that is itself a word
            unquoted = next(csv.reader([line], delimiter=separator, strict=True))
            cells = unquoted if len(unquoted) > 1 and unquoted[0] else cells
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _entry(cells: list[str], number: int) -> Entry:
    word, rest, lemma = cells[0].strip(), " ".join(cells[1:]), None
    if _LEMMA in rest:
        rest, _, lemma = map(str.strip, rest.partition(_LEMMA))
        if not lemma:
            raise DataError(f"{shown(word)} has nothing after {_LEMMA}")
    if not (tags := rest.split()):
        raise DataError(
            f"{shown(word)} has no tags. Write a word, then a tab or a space, then its tags."
        )
    return Entry(word, tuple(tags), lemma, number)


def read_lemma_pairs(path: StrPath, encoding: str | None = None) -> list[tuple[str, str]]:
    """A line is a form, a tab and its lemma."""
    file, pairs = InputFile(str(path)), []
    for number, line in stripped_lines(file, encoding):
        cells = _cells(line, "\t") if "\t" in line else []
        if len(cells) != 2:
            cause = f"a lemma list has a form, a tab and a lemma on each line, not {shown(line)}."
            raise DataError(cause, file.name, number)
        pairs.append((cells[0].strip(), cells[1].strip()))
    if not pairs:
        raise DataError("no entries. Write a form, a tab and its lemma on each line.", file.name)
    # Many lists put the lemma first. A lemma has several forms, and a form seldom several lemmas.
    forms, lemmas = (len(set(column)) for column in zip(*pairs, strict=True))
    if lemmas > 1.2 * forms + 5:
        notice(
            f"{file.name}: it has {forms:,} forms but {lemmas:,} lemmas. If the lemma comes first "
            "on each line, swap the columns."
        )
    return pairs


def read_dictionary(path: StrPath, encoding: str | None = None) -> dict[str, set[str]]:
    """A word listed twice gets the tags of both lines."""
    dictionary: dict[str, set[str]] = {}
    for entry in read_entries(path, encoding):
        dictionary.setdefault(entry.word, set()).update(entry.tags)
    return dictionary
