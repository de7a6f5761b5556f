"""CoNLL-U Plus, whose comment `# global.columns` names its columns.

Its rows are held with the usual ten columns first, so that the rest of the code need not know.
"""

import re
from collections.abc import Iterable
from functools import lru_cache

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


def as_held(cells: list[str], columns: Columns, number: int) -> str:
    """`number` serves as the ID where there is no such column."""
    named = {"id": str(number), **dict(zip(map(str.lower, columns), cells, strict=True))}
    return "\t".join([named.get(name, "_") for name in held_fields(columns)])


def as_written(rows: list[str], columns: Columns, filled: Iterable[int]) -> list[str]:
    """Back in the file's own order. A column that was `filled` and that it lacks comes last."""
    fields, own = held_fields(columns), [*map(str.lower, columns)]
    added = [fields[field] for field in filled if fields[field] not in own]
    order = [fields.index(name) for name in (*own, *added)]

    def written(row: str) -> str:
        if row[:1].isdecimal():
            cells = row.split("\t")
            return "\t".join([cells[field] for field in order])
        return " ".join([row, *map(str.upper, added)]) if DECLARATION.match(row) else row

    return [*map(written, rows)]
