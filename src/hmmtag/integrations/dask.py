"""Tagging and counting on a Dask cluster, a file a task. Workers must see the same file paths.

The cluster may be shared, and is left as it was: we send only data and tasks, which the scheduler
drops when the client goes. Our own objects travel as bytes, so the scheduler needs no hmmtag, and
a worker without it can fail only a task.
"""

import contextlib
import logging
import os
import pickle
import shutil
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from hmmtag.core.counts import Counts, count_corpus, merge_counts
from hmmtag.errors import (
    DataError,
    HmmtagError,
    MissingExtraError,
    OptionError,
    collect_notices,
    listed,
    notice,
)
from hmmtag.io.atomic import cleaning_up, remove_leftovers
from hmmtag.io.files import InputFile
from hmmtag.io.output import Route
from hmmtag.io.reading import Corpus, ReadOptions
from hmmtag.io.source import NothingLeftError
from hmmtag.jobs.job import run_job
from hmmtag.jobs.planning import Job
from hmmtag.types import Progress

try:
    import dask.config
    import distributed
except ImportError as error:
    raise MissingExtraError.of("dask") from error

_SECONDS_TO_APPEAR = 3.0  # a network file system shows a new file a little late
_CONNECT_SECONDS = 15
_POLL_SECONDS = 2.0  # between checks that there are workers
_INSTALL = "Install the same hmmtag there."
_Task = tuple[str, Any]  # a name for messages, and the argument
# On a worker: what its tasks share, for as long as Dask keeps the bytes.
_unpacked: "WeakKeyDictionary[Callable[[], Any], Any]" = WeakKeyDictionary()


def tag_files(
    job: Job, routes: list[Route], scheduler: str, local_workers: int | None, progress: Progress
) -> None:
    """Write an output for each input, unless it is there and newer than the input."""
    if not job.in_folder:
        raise OptionError("--scheduler writes an output for each file. Give a folder: -o DIR/")
    routes = [
        Route([_absolute(files[0])], os.path.abspath(str(output)), prefix)  # noqa: PTH100
        for files, output, prefix in routes
    ]
    waiting = [route for route in routes if not _is_finished(route)]
    if len(waiting) < len(routes):
        notice(f"skipped {len(routes) - len(waiting):,} of {len(routes):,} files: already tagged")
    if not waiting:
        return
    outputs = [str(route.output) for route in waiting]
    with (
        cleaning_up(partial(remove_leftovers, outputs)),
        _connect(scheduler, len(waiting), local_workers) as client,
    ):
        tasks = [(route.files[0].name, route) for route in waiting]
        for index, written in _run_tasks(client, _tag_file, job, tasks, progress):
            if written is not None and not _appears(outputs[index], written):
                cause = "a worker wrote this, but it is not here. The workers and this machine"
                raise DataError(f"{cause} must share the output folder.", outputs[index])


def count_files(
    files: list[InputFile], options: ReadOptions, scheduler: str, progress: Progress
) -> tuple[Counts, str | None]:
    """The counts that one process would make, and the column that they are of."""
    parts, column = [count_corpus([])], options.column
    tasks = [(file.name, _absolute(file)) for file in files]
    with _connect(scheduler, len(files), None) as client:
        for _, (counts, own_column) in _run_tasks(client, _count_file, options, tasks, progress):
            parts.append(counts)
            column = column or own_column
            # Merging only once the new rows match the old in number keeps the total time linear.
            if sum(len(part.count) for part in parts) > 2 * len(parts[0].count):
                parts = [merge_counts(parts)]
    return merge_counts(parts), column


def _tag_file(job: Job, route: Route) -> tuple[int, int] | None:
    run_job(job, [route])
    return _stamp(str(route.output))


def _count_file(options: ReadOptions, file: InputFile) -> tuple[Counts, str | None]:
    corpus = Corpus([file], options, file.name)
    try:
        return count_corpus(corpus), corpus.column
    except NothingLeftError as error:  # of this file, but others may have sentences
        notice(str(error))
        return count_corpus([]), None


def _stamp(path: str) -> tuple[int, int] | None:
    """Its size and time; None if there is no file, as for an input that was skipped."""
    with contextlib.suppress(OSError):
        status = Path(path).stat()
        return status.st_size, int(status.st_mtime)
    return None


def _appears(path: str, stamp: tuple[int, int]) -> bool:
    deadline = time.monotonic() + _SECONDS_TO_APPEAR
    while not ((seen := _stamp(path)) and seen[0] == stamp[0] and seen[1] >= stamp[1] - 2):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.1)
        with contextlib.suppress(OSError):
            next(Path(path).parent.iterdir(), None)  # makes NFS ask the server again
    return True


def _absolute(file: InputFile) -> InputFile:
    if file.path == "-":
        raise OptionError("workers cannot read standard input. Name files or a folder.")
    return file._replace(path=str(Path(file.path).absolute()))


def _is_finished(route: Route) -> bool:
    output, source = Path(str(route.output)), Path(route.files[0].path)
    return output.is_file() and output.stat().st_mtime >= source.stat().st_mtime


def _run_tasks(
    client: Any, work: Callable[..., Any], shared: Any, tasks: list[_Task], progress: Progress
) -> Iterator[tuple[int, Any]]:
    """Yield (a task's index, work(shared, argument)) as each finishes. A bad file is named at
    once, and the run fails only when the others have finished."""

    def call(packed: Callable[[], Any], task: bytes) -> bytes:
        # Nested, and with its own import, so that it is pickled as code and not as our name.
        from hmmtag.integrations.dask import perform

        return perform(packed, task)

    _check_workers(client)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        packed = client.submit(partial, pickle.loads, pickle.dumps(shared), pure=False)
    indices = {
        client.submit(call, packed, pickle.dumps((work, argument)), pure=False): index
        for index, (_, argument) in enumerate(tasks)
    }
    finished, failures = distributed.as_completed(list(indices), loop=client.loop), 0
    while indices:
        _wait(client, finished)
        future = next(finished)
        index = indices.pop(future)
        try:
            result, failure, notices = pickle.loads(future.result())
        except Exception as error:  # its workers kept dying, or lack hmmtag, or the cluster is gone
            cause = f"{type(error).__name__}: {error}".partition("\n")[0]
            advice = f", on a worker. {_INSTALL}" if isinstance(error, ImportError) else ""
            failure, notices = f"{tasks[index][0]}: {cause}{advice}", []
        future.release()
        for message in filter(None, [*notices, failure]):
            notice(message)
        failures += failure is not None
        progress("Files", len(tasks) - len(indices), len(tasks))
        if failure is None:
            yield index, result
    if failures:
        raise DataError(f"{failures:,} of {len(tasks):,} files failed, as named above.")


def perform(packed: Callable[[], Any], task: bytes) -> bytes:
    """On a worker: (result, error, notices), so that the user hears of them and not just a log."""
    with collect_notices() as notices:
        try:
            if packed not in _unpacked:
                _unpacked[packed] = packed()
            work, argument = pickle.loads(task)
            return pickle.dumps((work(_unpacked[packed], argument), None, notices))
        except HmmtagError as error:
            return pickle.dumps((None, str(error), notices))


def _check_workers(client: Any) -> None:
    def has_hmmtag() -> bool:
        from importlib.util import find_spec

        return find_spec("hmmtag") is not None

    answers = client.run(has_hmmtag, on_error="return")
    if lacking := [worker for worker, answer in answers.items() if answer is False]:
        raise HmmtagError(f"hmmtag is missing on the workers {listed(lacking)}. {_INSTALL}")


def _wait(client: Any, finished: Any) -> None:
    next_look, has_said = time.monotonic() + _POLL_SECONDS, False
    while not finished.has_ready():
        time.sleep(0.01)
        if not has_said and time.monotonic() > next_look:
            next_look = time.monotonic() + _POLL_SECONDS
            with contextlib.suppress(OSError, AttributeError):  # a lost cluster cancels the tasks
                if has_said := not client.nthreads():
                    notice("waiting for workers: the scheduler has none. Ctrl-C gives up.")


@contextlib.contextmanager
def _connect(scheduler: str, most_local_workers: int, local_workers: int | None) -> Iterator[Any]:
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
