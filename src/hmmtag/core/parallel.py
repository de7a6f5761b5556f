"""Keeping parallel workers on different cores.

Linux tends to wake a thread on the core of the one that woke it. Workers that hand each other the
GIL or a pipe then share one core while another idles, above all in a virtual machine.
"""

import contextlib
import os
import threading
from collections.abc import Callable, Collection, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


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


def map_on_two_cores(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """For work that mostly holds no GIL. A thread pool would take longer to import."""
    results: dict[int, Result] = {}

    def take_every_second() -> None:
        keep_to(shares_of_cores(2)[1])
        with contextlib.suppress(Exception):  # the caller's thread then meets it, and raises it
            for index in range(1, len(items), 2):
                results[index] = work(items[index])

    helper = threading.Thread(target=take_every_second)
    helper.start()
    try:
        own = {index: work(items[index]) for index in range(0, len(items), 2)}
    finally:
        helper.join()
    results |= own
    return [results[at] if at in results else work(item) for at, item in enumerate(items)]
