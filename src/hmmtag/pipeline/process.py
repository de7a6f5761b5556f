"""Another process that answers requests in order.

A ProcessPoolExecutor moves its messages with threads of the parent. A busy parent starves those of
the GIL, and its workers then stand idle for a third of the time.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any

from hmmtag.core.parallel import keep_to
from hmmtag.errors import HmmtagError

_PIPE_BYTES = 1 << 20  # room for several messages, so that neither side waits for the other


class WorkerProcess:
    def __init__(self, answer: Callable[[Any], Any], cores: list[int]) -> None:
        (their_in, self._out), (self._in, their_out) = _pipe(), _pipe()
        self._process = multiprocessing.Process(
            target=_serve, args=(answer, cores, their_in, their_out), daemon=True
        )
        self._process.start()
        their_in.close()
        their_out.close()
        self._answers: deque[Any] = deque()
        self._unanswered = 0

    def send(self, request: object) -> None:
        try:
            self._out.send(request)
        except OSError:
            raise _died() from None
        self._unanswered += 1

    def backlog(self) -> int:
        """Take in the answers that are ready, and count those still to come."""
        while self._unanswered and self._in.poll():
            self._receive()
        return self._unanswered

    def has_answer(self) -> bool:
        self.backlog()
        return bool(self._answers)

    def next_answer(self) -> Any:
        if not self._answers:
            self._receive()
        return self._answers.popleft()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self._in.close()
        self._out.close()

    def _receive(self) -> None:
        try:
            self._answers.append(self._in.recv())
        except (EOFError, OSError):
            raise _died() from None
        self._unanswered -= 1


def _died() -> HmmtagError:
    return HmmtagError("a worker process was killed, perhaps for lack of memory. Use fewer --jobs.")


def _pipe() -> tuple[Connection, Connection]:
    reader, writer = multiprocessing.Pipe(duplex=False)
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(writer.fileno(), fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return reader, writer


def _serve(
    answer: Callable[[Any], Any], cores: list[int], requests: Connection, out: Connection
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    keep_to(cores)
    answers: SimpleQueue[Any] = SimpleQueue()

    def send_answers() -> None:
        # Apart from the work, or a full pipe each way would leave both processes waiting.
        while True:
            out.send(answers.get())

    def wait_for_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()

    for task in (send_answers, wait_for_parent):
        threading.Thread(target=_then_exit, args=(task,), daemon=True).start()
    with contextlib.suppress(EOFError, OSError):
        while True:
            answers.put(answer(requests.recv()))


def _then_exit(task: Callable[[], None]) -> None:
    try:
        task()
    finally:
        os._exit(1)
