"""Columns of strings, held as Arrow would hold them: without a Python object for each."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ids, Ints
from hmmtag.core.text import concatenated, distinct, substrings


@dataclass(slots=True)
class Strings:
    """String i is text[starts[i] : ends[i]]."""

    text: str
    starts: Ints
    ends: Ints

    @classmethod
    def of(cls, strings: Sequence[str]) -> "Strings":
        return cls.of_lengths("".join(strings), np.fromiter(map(len, strings), np.int64))

    @classmethod
    def of_lengths(cls, text: str, lengths: Ints) -> "Strings":
        ends = np.cumsum(lengths)
        return cls(text, ends - lengths, ends)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: int) -> str:
        return self.text[self.starts[index] : self.ends[index]]

    def take(self, indices: Ints | Ids | slice) -> "Strings":
        return Strings(self.text, self.starts[indices], self.ends[indices])

    def tolist(self) -> list[str]:
        return substrings(self.text, self.starts, self.ends)

    def joined(self, separator: str, where: NDArray[np.bool_] | bool = True) -> "Strings":
        """The same strings side by side in a new text, with the separator before those `where`."""
        lengths = self.ends - self.starts
        ends = np.cumsum(lengths + where)
        starts = ends - lengths
        return Strings(
            concatenated(self.text, self.starts, self.ends, starts, separator), starts, ends
        )

    def runs(self, firsts: Ints, ends: Ints) -> "Strings":
        """The text from each first string to the one before its end. A run may be empty."""
        starts = np.append(self.starts, 0)[firsts]
        return Strings(
            self.text, starts, np.where(firsts < ends, np.append(0, self.ends)[ends], starts)
        )

    def as_labels(self) -> "Labels":
        return Labels(*distinct(self.text, self.starts, self.ends))


@dataclass(slots=True)
class Labels:
    """String i is names[ids[i]]. For a column with few distinct values, such as tags."""

    ids: Ids
    names: tuple[str, ...]

    @classmethod
    def of(cls, strings: Iterable[str]) -> "Labels":
        known: dict[str, int] = {}
        ids = [known.setdefault(string, len(known)) for string in strings]
        return cls(np.array(ids, np.intc), tuple(known))

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, index: int) -> str:
        name: str = self.names[self.ids[index]]
        return name

    def take(self, indices: Ints | Ids | slice) -> "Labels":
        return Labels(self.ids[indices], self.names)

    def tolist(self) -> list[str]:
        names = self.names
        return [names[index] for index in self.ids.tolist()]

    def as_strings(self) -> Strings:
        return Strings.of(self.names).take(self.ids)

    def renamed(self, rename: Callable[[str], str]) -> "Labels":
        """Names that become the same are made one."""
        return Labels.of(map(rename, self.names)).take(self.ids)
