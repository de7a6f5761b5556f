"""Memory for tables that are read at random."""

import numpy as np
from numpy.typing import NDArray

_CACHE_LINE = 64
_HUGE_PAGE = 1 << 21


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
