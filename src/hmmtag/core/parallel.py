"""The one way to work on several cores: threads, whose results are delivered in order.

The stages hold no GIL, so threads need no copy of the model, and nothing is sent between them.
"""

import contextlib
import os
import threading
from collections import deque
from collections.abc import Callable, Collection, Iterable
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from hmmtag.errors import HmmtagError, OptionError

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 256
_TASKS_A_THREAD = 4  # undelivered: enough that none stands idle, and a bound on memory


def ordered_map(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> list[Result]:
    results: list[Result] = []
    with OrderedPool(threads) as pool:
        for item in items:
            pool.submit(partial(work, item), results.append)
    return results


class _Task:
    def __init__(self, work: Callable[[], Any], deliver: Callable[[Any], object]) -> None:
        self._work, self._deliver, self.done = work, deliver, threading.Event()
        self._error: Exception | None = None

    def run(self) -> None:
        try:
            self._result = self._work()
        except Exception as error:
            self._error = error
        self.done.set()

    def deliver(self) -> None:
        self.done.wait()
        if self._error:
            raise self._error
        self._deliver(self._result)


class OrderedPool:
    """The caller is one of the `threads`. It reads and delivers, and takes a task itself whenever
    enough are waiting. Input that is only one task starts no thread."""

    def __init__(self, threads: int) -> None:
        if not isinstance(threads, int):
            raise TypeError(f"threads must be a whole number, not {type(threads).__name__}")
        if threads < 1:
            raise OptionError(f"threads must be at least 1, not {threads}")
        self._count = min(threads, _MOST_THREADS)
        self._undelivered: deque[_Task] = deque()
        self._not_begun: SimpleQueue[_Task | None] = SimpleQueue()
        self._helpers: list[threading.Thread] = []
        self._cores: list[int] = []

    def submit(self, work: Callable[[], Result], deliver: Callable[[Result], object]) -> None:
        if self._count == 1:
            deliver(work())
            return
        self._undelivered.append(task := _Task(work, deliver))
        self._not_begun.put(task)
        if len(self._helpers) + 1 < min(self._count, len(self._undelivered)):
            self._start_helper()
        self._deliver_down_to(_TASKS_A_THREAD * self._count)

    def then(self, action: Callable[[], object]) -> None:
        """Do `action` once everything submitted so far has been delivered."""
        if self._undelivered:
            self.submit(lambda: None, lambda _: action())
        else:
            action()

    def drain(self) -> None:
        self._deliver_down_to(0)

    def __enter__(self) -> "OrderedPool":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            # What came before bad input is still delivered, as it is with one thread.
            if kind is None or issubclass(kind, HmmtagError):
                self.drain()
        finally:
            self._undelivered.clear()
            for _helper in self._helpers:
                self._not_begun.put(None)
            _keep_to(self._cores)
            for helper in self._helpers:
                helper.join()

    def _deliver_down_to(self, most: int) -> None:
        tasks = self._undelivered
        try:
            while tasks and (len(tasks) > most or tasks[0].done.is_set()):
                if tasks[0].done.is_set() or not self._run_one():
                    tasks[0].deliver()
                    tasks.popleft()
        except BaseException:
            tasks.clear()  # nothing may follow a gap
            raise

    def _run_one(self) -> bool:
        try:
            task = self._not_begun.get_nowait()
        except Empty:
            return False
        assert task is not None
        task.run()
        return True

    def _start_helper(self) -> None:
        # Linux tends to wake a thread on the core of the one that woke it. Threads that hand each
        # other the GIL would then share one core while another idles, so each gets its own.
        if not self._helpers and hasattr(os, "sched_getaffinity"):
            cores = sorted(os.sched_getaffinity(0))
            self._cores = cores if len(cores) >= self._count else []
            _keep_to(self._cores[:: self._count])
        own = self._cores[len(self._helpers) + 1 :: self._count]
        self._helpers.append(threading.Thread(target=self._serve, args=(own,), daemon=True))
        self._helpers[-1].start()

    def _serve(self, cores: list[int]) -> None:
        _keep_to(cores)
        while (task := self._not_begun.get()) and self._undelivered:
            task.run()


def _keep_to(cores: Collection[int]) -> None:
    """Let this thread run only on these cores, if any are given."""
    if cores and hasattr(os, "sched_setaffinity"):
        with contextlib.suppress(OSError):
            os.sched_setaffinity(0, cores)
