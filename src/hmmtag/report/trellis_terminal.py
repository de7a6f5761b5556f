"""A trellis and its arithmetic, for the terminal. Marks carry the meaning; bold only repeats it."""

from collections.abc import Iterator

from rich.cells import cell_len
from rich.console import Group, RenderableType
from rich.padding import Padding

from hmmtag.models.markov.trace import Cell, Column, Enumeration, Rival, Trace
from hmmtag.report import trellis_text as wording
from hmmtag.report.formatting import Element, name, quoted, state_name
from hmmtag.report.terminal import grid, new_console, text

_GAP = 2  # between the columns of a table


def explanation_blocks(
    trace: Trace, steps: bool, rival: Rival | None, paths: Enumeration | None
) -> Iterator[Element | RenderableType]:
    width = new_console().width
    key = ["← is its backpointer."] if trace.algorithm == "viterbi" else []
    if not trace.dead_end:
        key = [*(key or ["% is its posterior."]), "* marks the best path."]
    if trace.tags:
        yield Group(
            text(wording.tagged(trace.words, trace.tags), "bold"), text(wording.summary(trace))
        )
    if lesson := wording.lesson(trace):
        yield lesson
    yield " ".join([wording.heading(trace), *key])
    yield from _grids(trace, width)
    if notes := " ".join(wording.notes(trace)):
        yield notes
    if steps:
        yield from _steps(trace, width)
    yield from wording.sections(trace, rival, paths)


def _grids(trace: Trace, width: int) -> Iterator[RenderableType]:
    """As many columns side by side as fit, and then the next ones below."""
    length = len(trace.words)
    rows = wording.fixed_rows(trace)
    group: list[list[str]] = []
    for index in wording.shown_columns(trace)[trace.algorithm != "backward" :]:
        column, is_word = trace.columns[index], 0 < index <= length
        lines = [f"  {index}: {name(column.word)}" if is_word else f"  {column.word}"]
        lines += _column_lines(column, rows if is_word else {})
        if group and sum(max(map(cell_len, each)) + _GAP for each in [*group, lines]) > width:
            yield _grid(group)
            group = []
        group.append(lines)
    yield _grid(group)


def _column_lines(column: Column, rows: dict[tuple[str, ...], int]) -> list[str]:
    lines: list[str] = []
    for place, cell in enumerate(column.cells):
        lines += [""] * (2 * rows.get(cell.state, place) - len(lines))
        mark, value = "*" if cell.on_path else " ", wording.from_log(cell.log_value)
        lines += [f"{mark} {state_name(cell.state)} {value}", _below(cell)]
    if column.other_cells:
        lines.append(f"  +{column.other_cells:,} more")
    return lines or ["  no path"]


def _below(cell: Cell) -> str:
    for term in cell.terms:
        if term.chosen:
            return f"    ← {state_name(term.state)}"
    return "" if cell.posterior is None else f"    {wording.share(cell.posterior)}"


def _grid(columns: list[list[str]]) -> RenderableType:
    height = max(map(len, columns))
    headers, *rows = zip(*(lines + [""] * (height - len(lines)) for lines in columns), strict=True)
    styled = [[text(line, "bold" * line.startswith("*")) for line in row] for row in rows]
    return grid(headers, [row for row in styled if any(row)], "<")


def _steps(trace: Trace, width: int) -> Iterator[RenderableType]:
    length = len(trace.words)
    last = len(trace.columns) - 1
    for index in range(last - 1, -1, -1) if trace.algorithm == "backward" else range(1, last + 1):
        column = trace.columns[index]
        place = f"Word {index}, {quoted(column.word)}"
        parts: list[RenderableType] = [
            text("The start" if index == 0 else "The end" if index > length else place, "bold")
        ]
        sums = [wording.arithmetic(trace, index, cell) for cell in column.cells]
        lines = [line for each in sums for line in each.lines]
        formulas = max((cell_len(line.formula) for line in lines), default=0)
        fits = all(formulas + len(line.figures) + 8 <= width for line in lines)
        for title, lines in sums:
            parts.append(Padding(text(title), (0, 0, 0, 2)))
            for formula, figures, chosen in lines:
                start = f"{'←' if chosen and len(lines) > 1 else ' '} {formula}"
                if fits:
                    padding = " " * (formulas - cell_len(formula))
                    parts.append(text(f"   {start}{padding} = {figures}"))
                else:
                    parts.append(Padding(text(start), (0, 0, 0, 3)))
                    parts.append(Padding(text(f"= {figures}"), (0, 0, 0, 7)))
        yield Group(*parts, *([] if sums else [text("  No path gets here.")]))
