"""Matching a word, a lemma or a tag against a value of a pattern.

Python's `re` backtracks, so that (a+)+b would never finish on a long word. Here it only tests
single characters, and the automaton does the rest.
"""

import re
import unicodedata
from functools import lru_cache

from hmmtag.search.automaton import END, Automaton

_WORD_CHARACTER = re.compile(r"\w")
_AS_TYPED = str.maketrans("‘’“”", "''\"\"", "\N{SOFT HYPHEN}")
_REMEMBERED_STEPS = 1 << 14


class Value:
    """The automaton's tests are compiled expressions: a character, or one of ^, $ and \\b."""

    def __init__(self, automaton: Automaton) -> None:
        self._automaton, self._firsts = automaton, frozenset(automaton.follow[END])
        self._step = lru_cache(_REMEMBERED_STEPS)(self._work_out_step)

    def __call__(self, text: str) -> bool:
        """What is typed on a keyboard also finds curly quotes and decomposed accents."""
        if self._matches(text):
            return True
        return not text.isascii() and self._matches(
            unicodedata.normalize("NFC", text).translate(_AS_TYPED)
        )

    def _matches(self, text: str) -> bool:
        waiting, before, step = self._firsts, "", self._step
        for character in text:
            waiting, before = step(waiting, before, character)
            if not waiting:
                return False
        return END in step(waiting, before, "")[0]

    def _work_out_step(
        self, waiting: frozenset[int], before: str, character: str
    ) -> tuple[frozenset[int], str]:
        """The positions that wait after `character`, which is empty at the end of the text.

        `before` stands for the previous character, of which \\b needs only the kind.
        """
        tests, follow = self._automaton.tests, self._automaton.follow
        untried, reached, after = [*waiting], set(waiting), set()
        while untried:
            if (position := untried.pop()) == END:
                after |= set() if character else {END}
            elif found := tests[position].match(before + character, len(before)):
                if found[0]:
                    after |= follow[position]
                else:
                    untried += follow[position] - reached
                    reached |= follow[position]
        return frozenset(after), "a" if _WORD_CHARACTER.match(character) else " "
