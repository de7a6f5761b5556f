"""An evaluation as terminal tables."""

from collections.abc import Iterator, Mapping

from rich.cells import cell_len
from rich.console import Group, RenderableType

from hmmtag.evaluation.confusions import most_confused
from hmmtag.evaluation.metrics import Evaluation
from hmmtag.evaluation.raw import RawEvaluation
from hmmtag.evaluation.scores import Scores
from hmmtag.report import evaluation_rows as figures
from hmmtag.report.drawing.lettering import percent, visible
from hmmtag.report.drawing.terminal import MOST_ROWS, WIDTH, table, text

_CONFUSIONS = 10
_LONGEST_HEADING = 6


def evaluation_blocks(result: Evaluation) -> Iterator[RenderableType]:
    yield table(*figures.accuracy_rows(result))
    yield Group(*map(text, figures.accuracy_notes(result)))
    if result.spans:
        yield table(*figures.span_rows(result.spans))
    headers, rows, align = figures.tag_rows(result)
    yield table(headers, rows[:MOST_ROWS], align)
    if len(rows) > MOST_ROWS:
        yield f"These are the commonest {MOST_ROWS} of {len(rows):,} tags. --json has them all."
    if result.confusions:
        rows = [figures.confusion_row(each, 3) for each in result.confusions[:_CONFUSIONS]]
        headers = ["Gold", "Predicted", "Errors", "Share", "Words"]
        yield table(headers, rows, "<<>><", "Commonest errors")
        yield _matrix(result)
    if calibration := result.calibration:
        title = f"Confidence: expected calibration error {calibration.expected_error:.4f}"
        yield table(*figures.coverage_rows(calibration), title)


def raw_blocks(raw: RawEvaluation, result: Evaluation) -> Iterator[RenderableType]:
    yield table(*figures.raw_rows(raw), "From raw text")
    yield f"Given the gold words and sentences, {percent(result.accuracy)} of tags are right."


def conll_table(scores: Mapping[str, Scores], from_text: bool) -> RenderableType:
    title = "CoNLL 2018 metrics, " + ("from raw text" if from_text else "given the gold words")
    return table(*figures.named_rows(scores), title)


def _matrix(result: Evaluation) -> RenderableType:
    """As many of the most confused tags as fit."""
    tags = most_confused(result.confusions)[: WIDTH // 4]
    while len(tags) > 2 and _width(_matrix_cells(result, tags)) > WIDTH:
        tags.pop()
    headers, *rows = _matrix_cells(result, tags)
    title = "Gold (rows) by predicted (columns)"
    if not set(result.by_tag) <= set(tags):
        title += f", for the {len(tags)} most confused tags"
    return table(headers, rows, "<".ljust(len(headers), ">"), title)


def _matrix_cells(result: Evaluation, tags: list[str]) -> list[list[str]]:
    names = headings = list(map(figures.tag_name, tags))
    if max(map(len, names)) > _LONGEST_HEADING:
        headings = [str(number) for number in range(1, len(tags) + 1)]
        names = [f"{number}:{name}" for number, name in zip(headings, names, strict=True)]
    rows = [result.confusion_matrix.get(tag, {}) for tag in tags]
    counts = [[str(row.get(tag, ".")) for tag in tags] for row in rows]
    return [["", *headings], *([name, *row] for name, row in zip(names, counts, strict=True))]


def _width(cells: list[list[str]]) -> int:
    widths = [
        max(cell_len(visible(cell)) for cell in column) for column in zip(*cells, strict=True)
    ]
    return min(widths[0], WIDTH // 2) + sum(width + 2 for width in widths[1:])
