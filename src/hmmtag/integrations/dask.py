"""Tagging and counting on a Dask cluster, a file a task. Workers must see the same file paths."""

import contextlib
import os
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from hmmtag.core.counts import Counts, count_corpus, merge_counts
from hmmtag.errors import DataError, OptionError, notice
from hmmtag.integrations.cluster import Outcome, connect, run_tasks
from hmmtag.io.atomic import cleaning_up, remove_leftovers
from hmmtag.io.files import InputFile
from hmmtag.io.reading import Corpus, ReadOptions
from hmmtag.pipeline.job import Job
from hmmtag.pipeline.routes import Route
from hmmtag.types import Progress

_SECONDS_TO_APPEAR = 3.0  # a network file system shows a new file a little late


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
        connect(scheduler, len(waiting), local_workers) as client,
    ):
        tasks = [(route.files[0].name, (route,)) for route in waiting]
        for index, written in _results(
            run_tasks(client, _tag_file, job, tasks), len(tasks), progress
        ):
            if written is not None and not _appears(outputs[index], written):
                cause = "a worker wrote this, but it is not here. The workers and this machine"
                raise DataError(f"{cause} must share the output folder.", outputs[index])


def count_files(
    files: list[InputFile], options: ReadOptions, scheduler: str, progress: Progress
) -> tuple[Counts, str | None]:
    """The counts that one process would make, and the column that they are of."""
    parts, column = [count_corpus([])], options.column
    tasks = [(file.name, (_absolute(file),)) for file in files]
    with connect(scheduler, len(files), None) as client:
        outcomes = run_tasks(client, _count_file, options, tasks)
        for _, (counts, own_column) in _results(outcomes, len(tasks), progress):
            parts.append(counts)
            column = column or own_column
            # Merging only once the new rows match the old in number keeps the total time linear.
            if sum(len(part.count) for part in parts) > 2 * len(parts[0].count):
                parts = [merge_counts(parts)]
    return merge_counts(parts), column


def _tag_file(job: Job, route: Route) -> tuple[int, int] | None:
    job.run([route])
    return _stamp(str(route.output))


def _count_file(options: ReadOptions, file: InputFile) -> tuple[Counts, str | None]:
    corpus = Corpus([file], options, file.name)
    return count_corpus(corpus), corpus.column


def _results(
    outcomes: Iterator[tuple[int, Outcome]], count: int, progress: Progress
) -> Iterator[tuple[int, Any]]:
    """A bad file is named at once, and the run fails only when the others have finished."""
    failures = 0
    for done, (index, outcome) in enumerate(outcomes, 1):
        for message in filter(None, [*outcome.notices, outcome.error]):
            notice(message)
        failures += outcome.error is not None
        progress("Files", done, count)
        if outcome.error is None:
            yield index, outcome.result
    if failures:
        raise DataError(f"{failures:,} of {count:,} files failed, as named above.")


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
