"""Spellings that should not change a tag, and the one that a model keeps for each."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

from hmmtag.core.frozen import frozen
from hmmtag.core.text import Memos

INVISIBLE = "\u00ad\u200b\u200e\u200f\u2060\ufeff"  # the soft hyphen, and the like
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_CHARACTERS = {
    **dict.fromkeys("‘’‚‛ʼ´`", "'"),
    **dict.fromkeys("“”„‟", '"'),
    **dict.fromkeys("\u00a0\u2007\u202f", " "),
    **dict.fromkeys(INVISIBLE, ""),
    **dict.fromkeys("\u2010\u2011", "-"),
    "…": "...",
}
_PENN_ESCAPES = {
    **{"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"},
    **{"\\/": "/", "\\*": "*"},
}
_VARIANT = re.compile(
    "|".join([f"[{''.join(_CHARACTERS)}]", *map(re.escape, _PENN_ESCAPES)]), re.I | re.ASCII
)
_MARKUP = re.compile(r"<[/!?]?[A-Za-z-][\w:-]*(/| .*)?>|&#?\w{2,10};")
_STAND_INS = ("***", "--", "-", ":", ",")
_OPENING, _CLOSING = "``", "''"
_DIRECTED = {"``": _OPENING, "“": _OPENING, "„": _OPENING, "''": _CLOSING, "”": _CLOSING}


@frozen
class Spelling:
    """NFC, straight quotes, plain spaces, and no ligatures or Penn escapes.

    A corpus that writes `` and '' tags them apart, so for it the direction of a quote is kept.
    """

    directed_quotes: bool

    @classmethod
    def of_corpus(cls, totals: Mapping[str, float]) -> "Spelling":
        """From the counts of a corpus's own forms."""
        return cls(totals.get(_OPENING, 0) > totals.get('"', 0))

    @classmethod
    def of_model(cls, forms: Sequence[str]) -> "Spelling":
        """From forms that were already respelled."""
        return cls(_OPENING in forms)

    @cached_property
    def memos(self) -> Memos:
        """`of_word`, for compiled code."""
        return Memos(self.of_word)

    def of_word(self, word: str) -> str:
        if self.directed_quotes and word in _DIRECTED:
            return _DIRECTED[word]
        return _plain_short(word) if len(word) <= 4 else _plain(word)

    def of_sentence(self, words: Sequence[str]) -> list[str]:
        spelled = [
            word if word.isalnum() and word.isascii() else self.of_word(word) for word in words
        ]
        if self.directed_quotes and '"' in spelled:
            # Straight quotes take turns to open and close.
            is_open = False
            for index, word in enumerate(spelled):
                if word == '"':
                    closes = is_open or 0 < index == len(spelled) - 1
                    word = spelled[index] = _CLOSING if closes else _OPENING
                if word in (_OPENING, _CLOSING):
                    is_open = word == _OPENING
        return spelled


@frozen
class TaggingSpelling(Spelling):
    """Markup that a model never saw would be guessed a noun. So an entity is read as its
    character, and a tag as a mark that the model knows."""

    forms: Sequence[str]

    def of_word(self, word: str) -> str:
        if word.endswith((">", ";")) and _MARKUP.fullmatch(word) and word not in self.forms:
            from html import unescape

            meant = unescape(word).strip() if word[0] == "&" else ""
            word = meant or next((mark for mark in _STAND_INS if mark in self.forms), word)
        return super().of_word(word)


def is_plain(character: str) -> bool:
    """Whether a character is always its own spelling, whatever stands around it."""
    return not (
        character in _CHARACTERS
        or character in '"\\'
        or unicodedata.category(character).startswith("M")
        or "\u1100" <= character <= "\u11ff"  # Hangul letters, which compose into syllables
        or composed(character) != character
    )


def composed(text: str) -> str:
    """NFC, without ligatures."""
    return as_nfc(text.translate(_LIGATURES))


def as_nfc(text: str) -> str:
    """Sorting a letter's combining marks takes quadratic time. So a run of more than any language
    has, which Unicode puts at 30, is taken in pieces."""
    if len(text) <= 256:
        return unicodedata.normalize("NFC", text)
    places = range(256, len(text), 256)
    cuts = [at for at in places if all(map(unicodedata.combining, text[at - 30 : at + 1]))]
    pieces = (text[start:end] for start, end in pairwise([0, *cuts, len(text)]))
    return "".join([unicodedata.normalize("NFC", piece) for piece in pieces])


def space_between(first: str, second: str) -> str:
    """Between two sentences. Chinese and Japanese have none, but Korean has."""
    ends = first[-1:] + second[:1]
    is_wide = any(unicodedata.east_asian_width(end) in ("W", "F") for end in ends)
    is_korean = any("\uac00" <= character <= "\ud7a3" for character in first + second)
    return (
        ""
        if is_wide and not is_korean and any("\u3000" <= end <= "\uff65" for end in ends)
        else " "
    )


def _plain(word: str) -> str:
    if word.isalpha() and unicodedata.is_normalized("NFKC", word) and not _VARIANT.search(word):
        return word
    spelled = composed(_VARIANT.sub(_replacement, composed(word)))
    return '"' if spelled == "''" else spelled or word


_plain_short = lru_cache(maxsize=1024)(_plain)  # punctuation, mostly


def _replacement(match: re.Match[str]) -> str:
    found = match.group()
    return _CHARACTERS[found] if len(found) == 1 else _PENN_ESCAPES[found.upper()]
