"""Users' text and our numbers, as every table, page and drawing shows them."""

import re
import unicodedata

# Controls, line separators, direction overrides, lone surrogates and the two non-characters that
# XML forbids. Joiners and direction marks belong to words, so they stay.
_UNSHOWABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)


def visible(text: str) -> str:
    r"""`text` with each character that would act instead of showing spelled out, as in \x1b."""
    return _UNSHOWABLE.sub(lambda found: ascii(found[0])[1:-1], text)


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
