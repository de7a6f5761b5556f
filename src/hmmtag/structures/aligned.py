"""Memory for tables that are read at random."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_CACHE_LINE = 64
_HUGE_PAGE = 1 << 21
_ARENA_BYTES = 1 << 26  # only the part that is used takes memory
Scalar = TypeVar("Scalar", bound=np.generic)


def table_memory(size: int) -> NDArray[np.uint8]:
    """Bytes that start at a cache line, so that no entry lies across two.

    A large table starts at a huge page, which NumPy asks for from 4 MiB up: with small pages, most
    of a look-up's time goes on translating its address.
    """
    if size < _HUGE_PAGE // 8:
        alignment, padded = _CACHE_LINE, size + _CACHE_LINE
    else:
        alignment, padded = _HUGE_PAGE, (size // _HUGE_PAGE + 2) * _HUGE_PAGE
    memory = np.empty(padded, dtype=np.uint8)
    return memory[-memory.ctypes.data % alignment :][:size]


class Arena:
    """Many arrays cut from a few huge pages. Touching small pages for the first time would take a
    quarter of the time of loading a large model."""

    def __init__(self) -> None:
        self._rest = np.empty(0, dtype=np.uint8)

    def empty(self, count: int, dtype: type[Scalar]) -> NDArray[Scalar]:
        size = count * np.dtype(dtype).itemsize
        if size < _HUGE_PAGE // 8:
            return np.empty(count, dtype)
        if size > len(self._rest):
            self._rest = table_memory(max(size, _ARENA_BYTES))
        array, self._rest = self._rest[:size], self._rest[size + -size % _CACHE_LINE :]
        return array.view(dtype)
