"""Progress on standard error, shown only on a terminal and only for work that takes a while."""

import contextlib
import sys
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from hmmtag.io.atomic import cleaning_up

if TYPE_CHECKING:
    import rich.progress

_PATIENCE_SECONDS = 0.3  # quicker work never pays for importing Rich


class Bar:
    """Call it as a `hmmtag.types.Progress`."""

    def __init__(self, enabled: bool) -> None:
        self._enabled = enabled
        self._next_update = time.monotonic() + _PATIENCE_SECONDS
        self._display: rich.progress.Progress | None = None
        self._stage: str | None = None

    def __call__(self, stage: str, done: int, total: int) -> None:
        """With a total of 0, `done` is a number of tokens."""
        if not self._enabled or time.monotonic() < self._next_update:
            return
        self._next_update = time.monotonic() + 0.05
        display = self._display = self._display or _start_display()
        if stage != self._stage:
            for task in display.task_ids:
                display.remove_task(task)
            display.add_task(stage, total=total or None, count="")
            self._stage = stage
        count = f"{done:,} of {total:,}" if total else f"{done:,} tokens"
        display.update(display.task_ids[0], completed=done, count=count, refresh=True)

    def close(self) -> None:
        if self._display:
            self._display.stop()


@contextlib.contextmanager
def progress(enabled: bool = True) -> Iterator[Bar]:
    bar = Bar(enabled and sys.stderr.isatty())
    with cleaning_up(bar.close):  # it hides the cursor
        yield bar


def _start_display() -> "rich.progress.Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    display = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.fields[count]}"),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    )
    display.start()
    return display
