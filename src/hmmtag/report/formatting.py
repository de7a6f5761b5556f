"""Tables, users' text and our numbers, as the terminal, the pages and the drawings show them."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

# Controls, line separators, direction overrides, lone surrogates and the two non-characters that
# XML forbids. Joiners and direction marks belong to words, so they stay.
_UNSHOWABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)

WIDTH = 80  # for a pipe or a file; a terminal has its own
MOST_ROWS = 60  # of a table by tag, as tagsets run to thousands
_LONGEST_NAME = 80


class Table(NamedTuple):
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str  # a "<" or ">" for each column; on a terminal, the last serves any further ones
    title: str | None = None


Element = Table | str | list[str]  # a table, a paragraph, or some lines


def commonest(table: Table, most: int, noun: str = " tags") -> Iterator[Element]:
    """A table's first rows, and a note if it has more."""
    yield table._replace(rows=table.rows[:most])
    if len(table.rows) > most:
        yield f"These are the commonest {most} of {len(table.rows):,}{noun}. --json has them all."


def visible(text: str) -> str:
    r"""`text` with each character that would act instead of showing spelled out, as in \x1b."""
    return _UNSHOWABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def harmless(text: str) -> str:
    """`visible` for a text that must keep its length: a space or � stands for each of them."""
    return _UNSHOWABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def shortened(text: str, characters: int) -> str:
    return text if len(text) <= characters else f"{text[: characters - 1]}…"


def text_width(text: str, font_size: float) -> float:
    """A generous guess at the pixels that `text` takes in a sans-serif font."""
    return font_size * sum(map(_ems, visible(text)))


def _ems(character: str) -> float:
    if unicodedata.combining(character):
        return 0.0
    if unicodedata.east_asian_width(character) in "WF" or character in "mwMW@%…":
        return 1.1
    return 0.8 if character.isupper() or not (character.isascii() and character.isalnum()) else 0.64


def percent(share: float | None, digits: int = 2) -> str:
    return "n/a" if share is None else f"{share:.{digits}%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def number(value: float, digits: int | None = None) -> str:
    """Four significant digits; or up to seven where that is exact, as homework often is.

    It has an exponent only where a reader could no longer count the zeros.
    """
    is_exact = math.isclose(float(f"{value:.7g}"), value, rel_tol=1e-12)
    text = f"{value:.{digits or (7 if is_exact else 4)}g}"
    return f"0.0000{text[:-4].replace('.', '')}" if text.endswith("e-05") else text


def name(text: str) -> str:
    """A word or a tag, safe to put in a formula."""
    text = visible(shortened(text, _LONGEST_NAME))
    # Without this mark, a right-to-left word would turn round the signs and numbers after it.
    right_to_left = any(unicodedata.bidirectional(each) in ("R", "AL", "AN") for each in text)
    return text + "\N{LEFT-TO-RIGHT MARK}" * right_to_left


def quoted(word: str) -> str:
    return f'"{name(word)}"'


def state_name(state: Sequence[str]) -> str:
    return " ".join(map(name, state))
