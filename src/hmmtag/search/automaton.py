"""Regular expressions over anything, words or characters, as position (Glushkov) automata.

Such an automaton has a position for each test of the expression, and no empty moves. So it runs
without backtracking, in time that is linear in its input.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from hmmtag.core.limits import MAX_PATTERN_POSITIONS

END = 0  # the position at both ends of the expression


class Series(NamedTuple):
    parts: Sequence[Any]


class Choice(NamedTuple):
    parts: Sequence[Any]


class Repeat(NamedTuple):
    part: Any
    least: int
    most: int | None


class Labelled(NamedTuple):
    label: str
    part: Any


class Automaton:
    """Whatever in the expression is not a `Series`, a `Choice`, a `Repeat` or
    `Labelled` is a test. Positions are numbered from the expression's end to its start.

    Raises OverflowError if the repeats make it too large.
    """

    def __init__(self, expression: Any) -> None:
        self.tests: list[Any] = [None]  # [positions]
        self.follow: list[set[int]] = [set()]  # [positions] those that may come next
        self.labelled: dict[str, set[int]] = {}  # the positions under each label
        self.follow[END] = self._add(expression, {END})

    def _add(self, part: Any, after: set[int]) -> set[int]:
        """Add positions that lead on to those `after`, and return those that may come first."""
        if isinstance(part, Series):
            for each in reversed(part.parts):
                after = self._add(each, after)
            return after
        if isinstance(part, Choice):
            return {first for each in reversed(part.parts) for first in self._add(each, after)}
        if isinstance(part, Repeat):
            return self._add_copies(part, after)
        if isinstance(part, Labelled):
            older, firsts = len(self.tests), self._add(part.part, after)
            self.labelled.setdefault(part.label, set()).update(range(older, len(self.tests)))
            return firsts
        if len(self.tests) > MAX_PATTERN_POSITIONS:
            raise OverflowError
        self.tests.append(part)
        self.follow.append(set(after))
        return {len(self.tests) - 1}

    def _add_copies(self, repeat: Repeat, after: set[int]) -> set[int]:
        """The last copy first. Passing over one passes over the rest, which keeps the edges few."""
        copies = max(repeat.least, 1) if repeat.most is None else repeat.most
        firsts = after
        for copy in range(copies, 0, -1):
            older = len(self.tests)
            found = self._add(repeat.part, firsts)
            if not (own := {position for position in found if position >= older}):
                break
            if repeat.most is None and copy == copies:
                for follow in self.follow[older:]:
                    if min(follow) < older:  # the copy may end here, and so start again
                        follow.update(own)
            firsts = own | after if copy > repeat.least or own != found else own
        return firsts
