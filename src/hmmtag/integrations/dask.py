"""Tagging and counting on a Dask cluster, a file a task. Workers must see the same file paths."""

import contextlib
import logging
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

from hmmtag.atomic import remove_leftovers
from hmmtag.corpus import Corpus
from hmmtag.corpus.files import InputFile
from hmmtag.corpus.reading import ReadOptions
from hmmtag.errors import DataError, HmmtagError, MissingExtraError, OptionError
from hmmtag.notices import collect_notices, notice
from hmmtag.streaming import Job
from hmmtag.streaming.routes import Route
from hmmtag.types import Progress
from hmmtag.words.counts import Counts, count_corpus, merge_counts

try:
    import distributed
except ImportError as error:
    raise MissingExtraError.of("dask") from error

_CONNECT_SECONDS = 15


class _Outcome(NamedTuple):
    result: Any
    error: str | None
    notices: list[str]


class _Resident(distributed.WorkerPlugin):
    """Sent to each worker once, those that join or restart later included."""

    def __init__(self, job: Job) -> None:
        self.job = job


def tag_files(
    job: Job, routes: list[Route], scheduler: str, local_workers: int | None, progress: Progress
) -> None:
    """Write an output for each input, unless it is there and newer than the input."""
    if not job.in_folder:
        raise OptionError("--scheduler writes an output for each file. Give a folder: -o DIR/")
    tasks = [(_absolute(files[0]), os.path.abspath(str(output))) for files, output in routes]  # noqa: PTH100
    waiting = [task for task in tasks if not _is_finished(*task)]
    if len(waiting) < len(tasks):
        notice(f"skipped {len(tasks) - len(waiting):,} of {len(tasks):,} files: already tagged")
    if not waiting:
        return
    name = f"hmmtag-{os.urandom(8).hex()}"
    with _connect(scheduler, min(local_workers or os.cpu_count() or 1, len(waiting))) as client:
        client.register_plugin(_Resident(job), name=name)
        try:
            for _ in _run(client, _tag_file, [(*task, name) for task in waiting], progress):
                pass
        finally:
            remove_leftovers(output for _, output in waiting)
            with contextlib.suppress(OSError, RuntimeError):  # the cluster may be gone
                client.unregister_worker_plugin(name)


def count_files(
    files: list[InputFile], options: ReadOptions, scheduler: str, progress: Progress
) -> tuple[Counts, str | None]:
    """The counts that one process would make, and the column that they are of."""
    parts, column = [count_corpus([])], options.column
    tasks = [(_absolute(file), options) for file in files]
    with _connect(scheduler, min(os.cpu_count() or 1, len(files))) as client:
        for counts, own_column in _run(client, _count_file, tasks, progress):
            parts.append(counts)
            column = column or own_column
            # Merging only once the new rows match the old in number keeps the total time linear.
            if sum(len(part.count) for part in parts) > 2 * len(parts[0].count):
                parts = [merge_counts(parts)]
    return merge_counts(parts), column


def _tag_file(file: InputFile, output: str, resident: str) -> None:
    plugin = cast(_Resident, distributed.get_worker().plugins[resident])
    plugin.job.run([Route([file], output)])


def _count_file(file: InputFile, options: ReadOptions) -> tuple[Counts, str | None]:
    corpus = Corpus([file], options, file.name)
    return count_corpus(corpus), corpus.column


def _attempt(work: Callable[..., Any], *arguments: Any) -> _Outcome:
    """On a worker: the user must hear of errors and warnings, not the worker's log."""
    with collect_notices() as notices:
        try:
            return _Outcome(work(*arguments), None, notices)
        except HmmtagError as error:
            return _Outcome(None, str(error), notices)


def _run(
    client: Any, work: Callable[..., Any], tasks: Sequence[tuple[Any, ...]], progress: Progress
) -> Iterator[Any]:
    """Yield the results as they come. A task's first argument is its file. A bad file is named
    at once, and the run fails only when the others have finished."""
    files = {client.submit(_attempt, work, *task, pure=False): task[0] for task in tasks}
    failures = 0
    for done, future in enumerate(distributed.as_completed(list(files), loop=client.loop), 1):
        file = files.pop(future)
        try:
            outcome = future.result()
        except Exception as error:  # its workers kept dying, or lack hmmtag, or the cluster is gone
            cause = str(error).partition("\n")[0]
            outcome = _Outcome(None, f"{file.name}: {type(error).__name__}: {cause}", [])
        future.release()
        for message in filter(None, [*outcome.notices, outcome.error]):
            notice(message)
        failures += outcome.error is not None
        progress("Files", done, len(tasks))
        if outcome.error is None:
            yield outcome.result
    if failures:
        raise DataError(f"{failures:,} of {len(tasks):,} files failed, as named above.")


@contextlib.contextmanager
def _connect(scheduler: str, local_workers: int) -> Iterator[Any]:
    with contextlib.ExitStack() as stack:
        address: Any = scheduler
        if scheduler == "local":
            cluster = distributed.LocalCluster(
                n_workers=local_workers,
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


def _absolute(file: InputFile) -> InputFile:
    if file.path == "-":
        raise OptionError("workers cannot read standard input. Name files or a folder.")
    return file._replace(path=str(Path(file.path).absolute()))


def _is_finished(file: InputFile, output: str) -> bool:
    return (
        Path(output).is_file() and Path(output).stat().st_mtime >= Path(file.path).stat().st_mtime
    )
