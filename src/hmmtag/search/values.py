"""Matching words, lemmas or tags against a value of a pattern.

Python's `re` backtracks, so that (a+)+b would never finish on a long word. Here it only tests
single characters, and the automaton does the rest.
"""

import re
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.columns import Strings
from hmmtag.search.automaton import END, Automaton
from hmmtag.search.matcher import accepted

# The positions that wait for a character, and one like the previous character, for \b to look at.
_State = tuple[frozenset[int], str]

_WORD_CHARACTER = re.compile(r"\w")
_AS_TYPED = str.maketrans("‘’“”", "''\"\"")  # so that n't also finds n’t
_REMEMBERED = 1 << 14


class Value:
    """The automaton's tests are compiled expressions: a character, or one of ^, $ and \\b."""

    def __init__(self, automaton: Automaton) -> None:
        self._automaton, self._first = automaton, (frozenset(automaton.follow[END]), "")
        self._step = lru_cache(_REMEMBERED)(self._work_out_step)
        self._of_one = lru_cache(_REMEMBERED)(lambda text: self.of_each(Strings.of([text]))[0])

    def __call__(self, text: str) -> bool:
        return bool(self._of_one(text))

    def of_each(self, strings: Strings) -> NDArray[np.bool_]:
        return accepted(strings, self._first, self._step)

    def _work_out_step(self, state: _State, character: str) -> _State | None:
        """`character` is empty at the end of the text."""
        (waiting, before), tests, follow = state, self._automaton.tests, self._automaton.follow
        spellings = {before + character, before + character.translate(_AS_TYPED)}
        untried, reached = [*waiting], set(waiting)
        after = set(waiting) if character == "\N{SOFT HYPHEN}" else set()
        while untried:
            if (position := untried.pop()) == END:
                after |= set() if character else {END}
                continue
            for found in filter(None, [tests[position].match(s, len(before)) for s in spellings]):
                if found[0]:
                    after |= follow[position]
                else:  # it takes no character, so those that follow it get this one
                    untried += follow[position] - reached
                    reached |= follow[position]
        return (
            (frozenset(after), "a" if _WORD_CHARACTER.match(character) else " ") if after else None
        )
