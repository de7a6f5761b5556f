"""Tables and paragraphs for the terminal, in which users' text is never markup or a command."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console, Group, RenderableType
from rich.table import Table as Grid
from rich.text import Text

from hmmtag.report.formatting import WIDTH, Element, Table, visible

_RULE_UNDER_HEADER = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def text(content: str | Text, style: str = "") -> Text:
    return content if isinstance(content, Text) else Text(visible(content), style)


def grid(headers: Sequence[str], rows: Iterable[Sequence[str | Text]], align: str) -> Grid:
    """What is too wide is folded, never cut off."""
    table = Grid(box=_RULE_UNDER_HEADER, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    table.show_header = any(headers)
    for header, side in zip(headers, align.ljust(len(headers), align[-1]), strict=False):
        table.add_column(text(header), justify="left" if side == "<" else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(text, row))
    return table


def new_console() -> Console:
    width = None if sys.stdout.isatty() else WIDTH
    return Console(width=width, markup=False, emoji=False, highlight=False)


def show(blocks: Iterable[Element | RenderableType]) -> None:
    """Print tables and paragraphs to standard output, with a blank line between them."""
    console = new_console()
    for index, block in enumerate(blocks):
        if isinstance(block, Table):
            title = [] if block.title is None else [text(block.title, "bold")]
            block = Group(*title, grid(block.headers, block.rows, block.align))
        elif isinstance(block, str | list):
            block = text(block) if isinstance(block, str) else Group(*map(text, block))
        with console.capture() as captured:
            console.print(block)
        lines = [line.rstrip(" ") for line in captured.get().split("\n")]
        sys.stdout.write("\n" * (index > 0) + "\n".join(lines))
