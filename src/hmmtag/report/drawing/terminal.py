"""Tables and paragraphs for the terminal, in which users' text is never markup or a command."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from hmmtag.report.drawing.lettering import visible

WIDTH = 80  # for a pipe or a file; a terminal has its own
MOST_ROWS = 60  # of a table by tag, as tagsets run to thousands
_RULE_UNDER_HEADER = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def text(content: str | Text, style: str = "") -> Text:
    return content if isinstance(content, Text) else Text(visible(content), style)


def table(
    headers: Sequence[str],
    rows: Iterable[Sequence[str | Text]],
    align: str,
    title: str | None = None,
) -> RenderableType:
    """`align` has a "<" or ">" for each column. What is too wide is folded, never cut off."""
    grid = Table(box=_RULE_UNDER_HEADER, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    grid.show_header = any(headers)
    for header, side in zip(headers, align, strict=True):
        grid.add_column(text(header), justify="left" if side == "<" else "right", overflow="fold")
    for row in rows:
        grid.add_row(*map(text, row))
    return grid if title is None else Group(text(title, "bold"), grid)


def new_console() -> Console:
    width = None if sys.stdout.isatty() else WIDTH
    return Console(width=width, markup=False, emoji=False, highlight=False)


def show(blocks: Iterable[RenderableType]) -> None:
    """Print tables and paragraphs to standard output, with a blank line between them."""
    console = new_console()
    for index, block in enumerate(blocks):
        with console.capture() as captured:
            console.print(text(block) if isinstance(block, str) else block)
        lines = [line.rstrip(" ") for line in captured.get().split("\n")]
        sys.stdout.write("\n" * (index > 0) + "\n".join(lines))
