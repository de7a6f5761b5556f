"""Tags and renders batches, here or elsewhere, and delivers the results in order.

Work that holds no GIL goes to threads, and the rest to processes.
This thread does all the reading, so the sentences cannot depend on the number of jobs.
"""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from hmmtag.core.parallel import keep_to, shares_of_cores
from hmmtag.errors import HmmtagError
from hmmtag.pipeline.output import Rendered
from hmmtag.pipeline.tasks import RowTask, SentenceTask, Tools

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

    from hmmtag.pipeline.process import WorkerProcess

Task = SentenceTask | RowTask
_BATCHES_A_WORKER = 4  # in flight, so that it never stands idle
_STEPS_A_WORKER = 16  # waiting for their turn, which bounds memory


class Workers:
    def __init__(self, tools: Tools, deliver: Callable[[Rendered], None], jobs: int) -> None:
        self._tools, self._deliver, self._jobs = tools, deliver, jobs
        self._threads: ThreadPoolExecutor | None = None
        self._futures: list[Future[Rendered]] = []
        self._shares = shares_of_cores(jobs)
        self._processes: list[WorkerProcess] = []
        self._begun = False
        # (whether it is ready, its delivery)
        self._waiting: deque[tuple[Callable[[], bool] | None, Callable[[], None]]] = deque()

    def submit(self, task: Task) -> None:
        # This process is one of the jobs: it takes a batch whenever the others have enough.
        # It also takes the first, so that short input never pays for starting them.
        # Forking beside running threads is not safe.
        process = self._free_process() if self._begun and not self._threads else None
        self._begun = True
        if process is None:
            self.then(partial(self._deliver, task.run(self._tools)))
        else:
            process.send(task.light(self._tools))

            def deliver() -> None:
                # A batch that failed there fails again here, where its file and line are known.
                self._deliver(process.next_answer() or task.run(self._tools))

            self._waiting.append((process.has_answer, deliver))
        self._deliver_ready()

    def submit_to_thread(self, work: Callable[[], Rendered]) -> None:
        self._futures = [future for future in self._futures if not future.done()]
        is_wanted = self._begun and len(self._futures) < _BATCHES_A_WORKER * (self._jobs - 1)
        if is_wanted:
            future = self._thread_pool().submit(work)
            self._futures.append(future)
            self._waiting.append((future.done, lambda: self._deliver(future.result())))
        else:
            self._begun = True
            self.then(partial(self._deliver, work()))
        self._deliver_ready()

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
            for process in self._processes:
                process.stop()
            if self._threads:
                self._threads.shutdown(cancel_futures=True)
            if self._processes or self._threads:
                keep_to([core for share in self._shares for core in share])

    def _free_process(self) -> "WorkerProcess | None":
        """The least busy process, or a new one if all are busy and there may be more."""
        best = min(self._processes, key=lambda process: process.backlog(), default=None)
        if (best is None or best.backlog()) and len(self._processes) + 1 < self._jobs:
            from hmmtag.pipeline.process import WorkerProcess

            best = WorkerProcess(partial(_answer, self._tools), self._shares[len(self._processes)])
            self._processes.append(best)
            keep_to([core for share in self._shares[len(self._processes) :] for core in share])
        return best if best and best.backlog() < _BATCHES_A_WORKER else None

    def _thread_pool(self) -> "ThreadPoolExecutor":
        if self._threads is None:
            from concurrent.futures import ThreadPoolExecutor

            own, *others = self._shares
            keep_to(own)
            self._threads = ThreadPoolExecutor(
                len(others), initializer=lambda: keep_to(others.pop())
            )
        return self._threads

    def _deliver_ready(self) -> None:
        while self._waiting:
            is_ready = self._waiting[0][0]
            has_room = len(self._waiting) < _STEPS_A_WORKER * (self._jobs - 1)
            if is_ready and has_room and not is_ready():
                break
            self._deliver_oldest()

    def _deliver_oldest(self) -> None:
        try:
            self._waiting.popleft()[1]()
        except BaseException:
            self._waiting.clear()  # nothing may follow a gap
            raise


def _answer(tools: Tools, task: Task) -> Rendered | None:
    try:
        return task.run(tools)
    except HmmtagError:
        return None
