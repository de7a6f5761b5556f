"""The abbreviations that a treebank shows. One sighting is too few for a classifier to trust."""

from collections.abc import Iterable, Sequence
from itertools import pairwise


def abbreviations_in(sentences: Iterable[Sequence[str]]) -> list[str]:
    """Tokens that end in a period, never end a sentence, and never have that period cut off."""
    inside: set[str] = set()
    doubted: set[str] = set()
    for tokens in sentences:
        whole = [token.lower() for token in tokens]
        # "EE. UU." counts both whole and in parts, since a sentence may end at neither period.
        for words in (whole, [part for token in whole for part in token.split()]):
            inside.update(word for word in words[:-1] if word.endswith(".") and word[0].isalpha())
            doubted.update(words[-1:], (f"{one}." for one, stop in pairwise(words) if stop == "."))
    return sorted(inside - doubted)
