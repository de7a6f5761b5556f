"""Timing on one core, and printing results as Markdown tables."""

import contextlib
import gc
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

Result = TypeVar("Result")
PROGRAM = [sys.executable, "-m", "hmmtag"]


@contextlib.contextmanager
def on_one_core() -> Iterator[None]:
    """Pin this thread, and the threads and processes that it starts, where the system can."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """The collector stays on, but is not made to walk the corpora that the benchmark holds."""
    gc.collect()
    gc.freeze()
    start = time.perf_counter()
    result = work()
    return result, time.perf_counter() - start


def median_times(*makers: Callable[[], Callable[[], object]], rounds: int = 5) -> list[float]:
    """Each maker is called afresh, untimed, for the work of each round. They take turns, so that a
    busy spell slows them all alike."""
    times = [[timed(make())[1] for make in makers] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def again(work: Callable[..., object], *arguments: object) -> Callable[[], Callable[[], object]]:
    """The maker of work that needs no fresh start."""
    return lambda: partial(work, *arguments)


def command(*words: object) -> Callable[[], Callable[[], object]]:
    return again(partial(subprocess.run, [*map(str, words)], stdout=subprocess.DEVNULL, check=True))


def peak_megabytes(command: Sequence[object]) -> float:
    """Of a command. A small process starts it, since a child inherits its parent's peak."""
    starter = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", starter, *map(str, command)]))
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def print_header(*names: str) -> None:
    print()
    print_row(names)
    print("|" + "---|" * len(names))


def print_row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
