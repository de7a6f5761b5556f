"""Running our tasks on a Dask cluster that may be shared, and leaving it as it was.

All that is sent is data and tasks, which the scheduler drops when the client goes, however it goes.
Our own objects travel as bytes, so the scheduler needs no hmmtag, and a worker without it can fail
only a task.
"""

import contextlib
import logging
import os
import pickle
import shutil
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from hmmtag.errors import HmmtagError, MissingExtraError, collect_notices, listed, notice
from hmmtag.io.atomic import cleaning_up

try:
    import dask.config
    import distributed
except ImportError as error:
    raise MissingExtraError.of("dask") from error

_CONNECT_SECONDS = 15
_SECONDS_BETWEEN_LOOKS = 2.0  # at whether there are workers
_INSTALL = "Install the same hmmtag there."
# On a worker: what its tasks share, for as long as Dask keeps the bytes.
_unpacked: "WeakKeyDictionary[Callable[[], Any], Any]" = WeakKeyDictionary()


class Outcome(NamedTuple):
    result: Any
    error: str | None
    notices: list[str]


def run_tasks(
    client: Any, work: Callable[..., Any], shared: Any, tasks: Sequence[tuple[str, tuple[Any, ...]]]
) -> Iterator[tuple[int, Outcome]]:
    """Yield (a task's index, the outcome of work(shared, *arguments)) as each finishes.

    A task is (a name for messages, arguments).
    """

    def call(packed: Callable[[], Any], task: bytes) -> bytes:
        # Nested, and with its own import, so that it is pickled as code and not as our name.
        from hmmtag.integrations.cluster import perform

        return perform(packed, task)

    _check_workers(client)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        packed = client.submit(partial, pickle.loads, pickle.dumps(shared), pure=False)
    indices = {
        client.submit(call, packed, pickle.dumps((work, arguments)), pure=False): index
        for index, (_, arguments) in enumerate(tasks)
    }
    finished = distributed.as_completed(list(indices), loop=client.loop)
    while indices:
        _wait(client, finished)
        future = next(finished)
        index = indices.pop(future)
        try:
            outcome = pickle.loads(future.result())
        except Exception as error:  # its workers kept dying, or lack hmmtag, or the cluster is gone
            cause = f"{type(error).__name__}: {error}".partition("\n")[0]
            advice = f", on a worker. {_INSTALL}" if isinstance(error, ImportError) else ""
            outcome = Outcome(None, f"{tasks[index][0]}: {cause}{advice}", [])
        future.release()
        yield index, outcome


def perform(packed: Callable[[], Any], task: bytes) -> bytes:
    """On a worker: the user must hear of errors and warnings, not the worker's log."""
    with collect_notices() as notices:
        try:
            if packed not in _unpacked:
                _unpacked[packed] = packed()
            work, arguments = pickle.loads(task)
            return pickle.dumps(Outcome(work(_unpacked[packed], *arguments), None, notices))
        except HmmtagError as error:
            return pickle.dumps(Outcome(None, str(error), notices))


def _check_workers(client: Any) -> None:
    def has_hmmtag() -> bool:
        from importlib.util import find_spec

        return find_spec("hmmtag") is not None

    answers = client.run(has_hmmtag, on_error="return")
    if lacking := [worker for worker, answer in answers.items() if answer is False]:
        raise HmmtagError(f"hmmtag is missing on the workers {listed(lacking)}. {_INSTALL}")


def _wait(client: Any, finished: Any) -> None:
    next_look, has_said = time.monotonic() + _SECONDS_BETWEEN_LOOKS, False
    while not finished.has_ready():
        time.sleep(0.01)
        if not has_said and time.monotonic() > next_look:
            next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
            with contextlib.suppress(OSError, AttributeError):  # a lost cluster cancels the tasks
                if has_said := not client.nthreads():
                    notice("waiting for workers: the scheduler has none. Ctrl-C gives up.")


@contextlib.contextmanager
def connect(scheduler: str, most_local_workers: int, local_workers: int | None) -> Iterator[Any]:
    with contextlib.ExitStack() as stack:
        address: Any = scheduler
        if scheduler == "local":
            # If we must stop outright, Python's helper process tidies up, and need not say so.
            os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
            scratch = tempfile.mkdtemp(prefix="hmmtag-")
            stack.enter_context(cleaning_up(partial(shutil.rmtree, scratch, ignore_errors=True)))
            stack.enter_context(dask.config.set(temporary_directory=scratch))
            cluster = distributed.LocalCluster(
                n_workers=min(local_workers or os.cpu_count() or 1, most_local_workers),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
                memory_limit=None,
            )
            address = stack.enter_context(cluster)
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            cause = str(error).partition("\n")[0]
            raise HmmtagError(f"cannot reach a Dask scheduler at {scheduler}: {cause}") from error
        yield stack.enter_context(client)
