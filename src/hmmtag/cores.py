"""Keeping parallel workers on different cores.

Linux tends to wake a thread on the core of the one that woke it. Workers that hand each other the
GIL or a pipe then share one core while another idles, above all in a virtual machine.
"""

import contextlib
import os
from collections.abc import Collection


def shares_of_cores(count: int) -> list[list[int]]:
    """The cores that this thread may use, dealt into `count` shares. They are empty if there are
    too few cores, or if the system offers no say."""
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    return [cores[first::count] if len(cores) >= count else [] for first in range(count)]


def keep_to(cores: Collection[int]) -> None:
    """Let this thread run only on these cores, if any are given."""
    if cores and hasattr(os, "sched_setaffinity"):
        with contextlib.suppress(OSError):
            os.sched_setaffinity(0, cores)
