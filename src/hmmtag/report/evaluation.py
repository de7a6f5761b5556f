"""An evaluation as terminal tables, and as one HTML page that needs no other file."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from markupsafe import Markup
from rich.cells import cell_len

from hmmtag.evaluation.metrics import Evaluation, outcomes_of
from hmmtag.evaluation.raw import RawEvaluation
from hmmtag.evaluation.scores import Confusion, Scores, Spans, most_confused
from hmmtag.evaluation.uncertainty import Calibration
from hmmtag.report.formatting import (
    MOST_ROWS,
    WIDTH,
    Element,
    Table,
    commonest,
    counted,
    name,
    percent,
    shortened,
    text_width,
    visible,
)
from hmmtag.report.svg import line_plot, render_template

_CONFUSIONS = 10
_LONGEST_HEADING = 6

_MAP_TAGS = 50  # past this, a heat map is too large to read
_LISTED_CONFUSIONS = 15
_MISTAKES = 10  # for each pair of tags
_SHADES = 6

_DRAWN_TAGS = 10  # which the back of a room can still read
_FONT, _ROW_HEIGHT, _WIDEST_MATRIX = 20, 44, 1100


def _tag_name(tag: str) -> str:
    return tag or "(no path)"


def _accuracy_table(result: Evaluation) -> Table:
    classes = [
        ("All tokens", result.tokens, "accuracy"),
        ("Known words", result.known_tokens, "known_accuracy"),
        ("Unknown words", result.unknown_tokens, "unknown_accuracy"),
        ("Ambiguous words", result.ambiguous_tokens, "ambiguous_accuracy"),
        ("Whole sentences", result.sentences, "sentence_accuracy"),
    ]
    systems = [result, result.baseline] if result.baseline else [result]
    rows = [
        [label, f"{count:,}", *(percent(getattr(system, key)) for system in systems)]
        for label, count, key in classes
        if count is not None
    ]
    return Table(["", "Count", "Accuracy", "Baseline"][: 2 + len(systems)], rows, "<>")


def _accuracy_notes(result: Evaluation) -> list[str]:
    notes = []
    if result.baseline:
        notes.append("The baseline gives each word its most frequent tag in training.")
    if interval := result.accuracy_interval:
        low, high = map(percent, interval)
        notes.append(f"95% interval of the accuracy: {low} to {high}.")
    kappa = "n/a" if result.kappa is None else f"{result.kappa:.4f}"
    notes.append(f"Cohen's kappa: {kappa}. Macro F1: {percent(result.macro_f1)}.")
    return notes


def _tag_table(result: Evaluation) -> Table:
    commonest_first = sorted(result.by_tag.items(), key=lambda item: -item[1].gold)
    return _score_table("Tag", dict(commonest_first))


def _span_table(spans: Spans) -> Table:
    typed = {kind: scores for kind, scores in spans.by_type.items() if kind}
    return _score_table("Spans", {"All types": spans.overall, **typed})


def _raw_table(raw: RawEvaluation) -> Table:
    return _score_table("", {"Sentences": raw.sentences, "Words": raw.words, "Tags": raw.tags})


def _coverage_table(calibration: Calibration) -> Table:
    rows = [
        # Rounded down, so that the threshold as printed still keeps these tokens.
        [f"{int(row.threshold * 1e4) / 1e4:.4f}", percent(row.coverage), percent(row.accuracy)]
        for row in calibration.coverage
    ]
    return Table(["Confidence from", "Coverage", "Accuracy"], rows, ">")


def _score_table(heading: str, scores: Mapping[str, Scores]) -> Table:
    rows = [
        [name, f"{s.gold:,}", f"{s.predicted:,}", *map(percent, (s.precision, s.recall, s.f1))]
        for name, s in scores.items()
    ]
    return Table([heading, "Gold", "Predicted", "Precision", "Recall", "F1"], rows, "<>")


def evaluation_blocks(result: Evaluation) -> Iterator[Element]:
    yield _accuracy_table(result)
    yield _accuracy_notes(result)
    if result.spans:
        yield _span_table(result.spans)
    yield from commonest(_tag_table(result), MOST_ROWS)
    if result.confusions:
        rows = [*map(_confusion_row, result.confusions[:_CONFUSIONS])]
        headers = ["Gold", "Predicted", "Errors", "Share", "Words"]
        yield Table(headers, rows, "<<>><", "Commonest errors")
        yield _matrix(result)
    if calibration := result.calibration:
        title = f"Confidence: expected calibration error {calibration.expected_error:.4f}"
        yield _coverage_table(calibration)._replace(title=title)


def raw_blocks(raw: RawEvaluation, result: Evaluation) -> Iterator[Element]:
    yield _raw_table(raw)._replace(title="From raw text")
    yield f"Given the gold words and sentences, {percent(result.accuracy)} of tags are right."


def conll_table(scores: Mapping[str, Scores], from_text: bool, lacking: Sequence[str]) -> Element:
    title = "CoNLL 2018 metrics, " + ("from raw text" if from_text else "given the gold words")
    hidden = [*lacking, "AllTags"] if {"XPOS", "UFeats"} & {*lacking} else lacking
    shown = {name: own for name, own in scores.items() if name not in hidden}
    return _score_table("", shown)._replace(title=title)


def _confusion_row(confusion: Confusion) -> list[str]:
    words = [f"{shortened(word, 30)} ({count:,})" for word, count in confusion.words.items()]
    figures = f"{confusion.count:,}", percent(confusion.share, 1)
    return [confusion.gold, _tag_name(confusion.predicted), *figures, ", ".join(words[:3])]


def _matrix(result: Evaluation) -> Element:
    """As many of the most confused tags as fit."""
    tags = most_confused(result.confusions)[: WIDTH // 4]
    while len(tags) > 2 and _width(_matrix_cells(result, tags)) > WIDTH:
        tags.pop()
    headers, *rows = _matrix_cells(result, tags)
    title = "Gold (rows) by predicted (columns)"
    if not set(result.by_tag) <= set(tags):
        title += f", for the {len(tags)} most confused tags"
    return Table(headers, rows, "<>", title)


def _matrix_cells(result: Evaluation, tags: list[str]) -> list[list[str]]:
    names = headings = list(map(_tag_name, tags))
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


def _ranked_tags(result: Evaluation) -> list[str]:
    return list(dict.fromkeys([*most_confused(result.confusions), *result.by_tag]))


def _shade(errors: int, result: Evaluation) -> int:
    """From 1 to `_SHADES`, on a logarithmic scale, or the commonest error would pale the rest."""
    return math.ceil(_SHADES * math.log1p(errors) / math.log1p(result.confusions[0].count) - 1e-9)


def confusion_drawing(result: Evaluation, system: str, gold: str) -> str:
    """The most confused tags, gold by predicted, in type large enough for a slide."""
    ranked = _ranked_tags(result)
    # By pairs, or a tag might be drawn without any that it is confused with.
    chosen: set[str] = set() if len(ranked) > _DRAWN_TAGS and result.confusions else {*ranked}
    for confusion in result.confusions:
        if len(grown := chosen | {confusion.gold, confusion.predicted}) <= _DRAWN_TAGS:
            chosen = grown
    tags = [tag for tag in ranked if tag in chosen][:_DRAWN_TAGS]
    counts = [
        [result.confusion_matrix.get(row, {}).get(column, 0) for column in tags] for row in tags
    ]
    labels = headings = [name(_tag_name(tag)) for tag in tags]

    def widest(texts: Sequence[str]) -> int:
        return math.ceil(max(text_width(text, _FONT) for text in texts))

    if widest(headings) * len(tags) > _WIDEST_MATRIX:
        headings = [str(number) for number in range(1, len(tags) + 1)]
        labels = [f"{label}  {number}" for number, label in zip(headings, labels, strict=True)]
    cells = [
        (x, y, count, _shade(count, result) if count and x != y else 0)
        for y, row in enumerate(counts)
        for x, count in enumerate(row)
    ]
    errors = sum(confusion.count for confusion in result.confusions)
    title = f"{shortened(system, 30)} on {shortened(gold, 40)}"
    caption = [f"{percent(result.accuracy)} of {counted(result.tokens, 'token')} are tagged right."]
    if errors:
        caption.append("The grey cells are right, and darker orange means more errors.")
    if len(tags) < len(ranked):
        shown = sum(count for _, _, count, shade in cells if shade)
        caption.append(
            f"These {len(tags)} of the {len(ranked):,} tags hold {shown:,} of the "
            f"{counted(errors, 'error')}."
        )
    left, cell_width = widest(labels) + 60, widest([*headings, f"{max(map(max, counts)):,}", "000"])
    cell_width += 14
    texts = [text_width(title, 24), *(text_width(line, 14) for line in caption)]
    return render_template(
        "confusions.svg.j2",
        title=title,
        width=max(left + cell_width * len(tags), math.ceil(max(texts)) + 16) + 16,
        left=left,
        font=_FONT,
        cell={"width": cell_width, "height": _ROW_HEIGHT},
        labels=labels,
        headings=headings,
        cells=cells,
        caption=caption,
    )


def evaluation_page(result: Evaluation, raw: RawEvaluation | None, system: str, gold: str) -> str:
    """`system` and `gold` name what was scored, and on what."""
    tags = _ranked_tags(result)
    mapped, mistakes = tags[:_MAP_TAGS], outcomes_of(result).sample_mistakes(_MISTAKES)
    errors: dict[tuple[str, str], dict[str, Any]] = {
        pair: {
            "id": f"errors-{rank}",
            "confusion": confusion,
            "shade": _shade(confusion.count, result),
            "mistakes": mistakes[pair],
        }
        for rank, confusion in enumerate(result.confusions)
        for pair in [(confusion.gold, confusion.predicted)]
        if rank < _LISTED_CONFUSIONS or (pair[0] in mapped and pair[1] in mapped)
    }
    return render_template(
        "evaluation.html.j2",
        system=system,
        gold=gold,
        result=result,
        raw=raw and _raw_table(raw),
        accuracy=_accuracy_table(result),
        notes=_accuracy_notes(result),
        by_tag=_tag_table(result),
        spans=result.spans and _span_table(result.spans),
        coverage=result.calibration and _coverage_table(result.calibration),
        tag_name=_tag_name,
        tags=mapped,
        all_tags=len(tags),
        errors=errors,
        listed=list(errors.values())[:_LISTED_CONFUSIONS],
        shades=_SHADES,
        plots=_plots(result.calibration) if result.calibration else [],
    )


def _plots(calibration: Calibration) -> list[Markup]:
    bins = [(100 * bin.confidence, 100 * bin.accuracy) for bin in calibration.bins]
    lowest = 100 * calibration.bins[0].low
    kept = [(100 * row.coverage, 100 * row.accuracy) for row in calibration.coverage]
    series = {"measured": bins, "ideal": [(lowest, lowest), (100, 100)]}
    kept_label, y_label = "Tokens kept, the surest first (%)", "Accuracy (%)"
    return [
        Markup(line_plot(series, "Accuracy against confidence", "Confidence (%)", y_label)),
        Markup(line_plot({"accuracy": kept}, "Accuracy against coverage", kept_label, y_label)),
    ]
