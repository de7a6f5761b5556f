"""CoNLL-U Plus, whose comment `# global.columns` names its columns.

Its rows are held with the usual ten columns first, so that the rest of the code need not know.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import takewhile

from hmmtag.io.source import Reading

FIELDS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")
DECLARATION = re.compile(r"#\s*global\.columns\s*=(.*)")
Columns = tuple[str, ...]


def declared(row: str) -> Columns | None:
    found = DECLARATION.match(row)
    return tuple(found[1].split()) if found else None


@lru_cache(maxsize=16)
def held_fields(columns: Columns) -> Columns:
    """The names of a held row's cells."""
    return (*FIELDS, *(name for name in map(str.lower, columns) if name not in FIELDS))


def as_held(
    text: str, first_line: int, columns: Columns | None, reading: Reading
) -> tuple[str, Columns | None]:
    """A sentence's lines in the held order, and the columns from now on: None for the usual ten."""
    rows = [line.strip() for line in text.split("\n")]
    for line, row in enumerate(takewhile(_is_comment, rows), first_line):
        if (named := declared(row)) is not None:
            names = tuple(map(str.lower, named))
            if "form" not in names or len(set(names)) < len(names):
                raise reading.error("global.columns must name FORM, and no column twice.", line)
            columns = None if names == FIELDS else named
    words = 0
    for at, row in enumerate(rows if columns else ()):
        assert columns
        cells = row.split("\t")
        if row and len(cells) == len(columns) and (columns[0].upper() != "ID" or row[0] != "#"):
            words += 1  # which serves as the ID where there is no such column
            own = {"id": str(words), **dict(zip(map(str.lower, columns), cells, strict=True))}
            rows[at] = "\t".join([own.get(name, "_") for name in held_fields(columns)])
        elif not _is_comment(row):
            cause = f"{len(cells)} columns, and global.columns names {len(columns)}."
            reading.reject(reading.error(cause, first_line + at))
            return "\n" * (len(rows) - 1), columns
    return "\n".join(rows), columns


def _is_comment(row: str) -> bool:
    return not row or row[0] == "#"


def as_written(held: bytes, columns: Columns, filled: Iterable[int]) -> bytes:
    """Back in the file's own order. A column that was `filled` and that it lacks comes last."""
    fields, own = held_fields(columns), [*map(str.lower, columns)]
    added = [fields[field] for field in filled if fields[field] not in own]
    order = [fields.index(name) for name in (*own, *added)]

    def written(row: str) -> str:
        if row[:1].isdecimal():
            cells = row.split("\t")
            return "\t".join([cells[field] for field in order])
        return " ".join([row, *map(str.upper, added)]) if DECLARATION.match(row) else row

    return "\n".join(map(written, held.decode().split("\n"))).encode()
