"""Tags and renders batches, here or in other processes, and delivers the results in order.

Processes, not threads: the kernel is less than half of the work, and the rest holds the GIL.
This process does all the reading, so the sentences cannot depend on the number of jobs.
"""

import os
import signal
import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from hmmtag.corpus import Sentence
from hmmtag.corpus.writing import render
from hmmtag.errors import HmmtagError

if TYPE_CHECKING:
    from concurrent.futures import Future, ProcessPoolExecutor

    from hmmtag.pipeline.annotation import Annotator

Work = Callable[[list[Sentence], str], bytes]
# These formats show only words and tags, and words travel fastest as one string a sentence.
_WORDS_SUFFICE = ("slash", "columns")
_BATCHES_A_WORKER = 3  # in flight, so that it never stands idle
_STEPS_A_WORKER = 16  # waiting for their turn, which bounds memory


def _annotate_and_render(
    annotator: "Annotator | None", column: str | None, sentences: list[Sentence], format: str
) -> bytes:
    if annotator:
        annotator.annotate(sentences, mark_unknown=format == "jsonl")
    return render(sentences, format, column)


class Workers:
    def __init__(self, annotator: "Annotator | None", column: str | None, jobs: int) -> None:
        self._work = partial(_annotate_and_render, annotator, column)
        self._workers = jobs - 1
        self._pool: ProcessPoolExecutor | None = None
        self._begun = False
        self._waiting: deque[tuple[Future[bytes] | None, Callable[[], None]]] = deque()

    def submit(self, format: str, deliver: Callable[[bytes], None], batch: list[Sentence]) -> None:
        unfinished = sum(not future.done() for future, _ in self._waiting if future)
        # This process is one of the jobs: it takes a batch whenever the others have enough.
        # It also takes the first, so that short input never pays for starting them.
        if unfinished >= _BATCHES_A_WORKER * self._workers or not self._begun:
            self._begun = True
            self.then(partial(deliver, self._work(batch, format)))
        else:
            sent = self._send(batch, format)
            self._waiting.append((sent, lambda: deliver(self._result(sent, batch, format))))
        while self._waiting:
            oldest = self._waiting[0][0]
            if (
                oldest
                and not oldest.done()
                and len(self._waiting) < _STEPS_A_WORKER * self._workers
            ):
                break
            self._deliver_oldest()

    def then(self, action: Callable[[], None]) -> None:
        """Do `action` once everything submitted so far has been delivered."""
        if self._waiting:
            self._waiting.append((None, action))
        else:
            action()

    def drain(self) -> None:
        while self._waiting:
            self._deliver_oldest()

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            # What came before bad input is still written, as it is with one job.
            if kind is None or issubclass(kind, HmmtagError):
                self.drain()
        finally:
            if self._pool:
                self._pool.shutdown(cancel_futures=True)

    def _deliver_oldest(self) -> None:
        try:
            self._waiting.popleft()[1]()
        except BaseException:
            self._waiting.clear()  # nothing may follow a gap
            raise

    def _send(self, batch: list[Sentence], format: str) -> "Future[bytes]":
        from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

        if self._pool is None:
            self._pool = ProcessPoolExecutor(self._workers, None, _start_worker, (self._work,))
        try:
            if format in _WORDS_SUFFICE:
                packed = ["\0".join(sentence.words) for sentence in batch]
                return self._pool.submit(_work_on_words, packed, format)
            return self._pool.submit(_work_on_sentences, batch, format)
        except BrokenExecutor:
            raise _worker_died() from None

    def _result(self, future: "Future[bytes]", batch: list[Sentence], format: str) -> bytes:
        from concurrent.futures import BrokenExecutor

        try:
            return future.result()
        except BrokenExecutor:
            raise _worker_died() from None
        except HmmtagError:
            return self._work(batch, format)  # fails again, here where file and line are known


def _worker_died() -> HmmtagError:
    return HmmtagError("a worker process was killed, perhaps for lack of memory. Use fewer --jobs.")


_work: Work  # set in each worker process


def _start_worker(work: Work) -> None:
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _work_on_words(packed: list[str], format: str) -> bytes:
    return _work([Sentence(words.split("\0")) for words in packed], format)


def _work_on_sentences(sentences: list[Sentence], format: str) -> bytes:
    return _work(sentences, format)
