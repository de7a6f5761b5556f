"""A comparison of methods, as terminal tables and as a plot."""

from collections.abc import Iterator
from statistics import stdev

from rich.console import RenderableType

from hmmtag.evaluation.comparison import Comparison, CurvePoint, MethodResult
from hmmtag.report.drawing.lettering import percent
from hmmtag.report.drawing.terminal import table


def comparison_blocks(comparison: Comparison) -> Iterator[RenderableType]:
    folds = comparison.folds
    training, test = f"{comparison.training_tokens:,}", f"{comparison.test_tokens:,}"
    if folds == 1:
        yield f"Trained on {training} tokens, tested on {test}."
    else:
        yield f"{folds} folds, each trained on about {training} tokens; tested on {test} in all."
    spread = ["SD"] * (folds > 1)
    headers = ["Method", "Accuracy", *spread, "Unknown", "Sentences", "Training", "Tokens/s", "p"]
    yield table(headers, map(_row, comparison.results), "<".ljust(len(headers), ">"))
    if len(comparison.results) > 1:
        yield "p: how often chance alone would give so large a gap to the best method."
    if curve := comparison.learning_curve:
        rows = [
            [result.method, *(percent(_accuracy(point, result.method)) for point in curve)]
            for result in comparison.results
        ]
        headers = ["Method", *(f"{point.training_tokens:,}" for point in curve)]
        yield table(headers, rows, "<".ljust(len(headers), ">"), "Accuracy by training tokens")


def learning_curve_plot(comparison: Comparison) -> str:
    from hmmtag.report.drawing.curves import line_plot

    series = {
        result.method: [
            (point.training_tokens, 100 * _accuracy(point, result.method))
            for point in comparison.learning_curve
        ]
        for result in comparison.results
    }
    title = "Learning curves" if len(series) > 1 else f"Learning curve of {next(iter(series))}"
    return line_plot(series, title, "Training tokens", "Accuracy (%)", log_x=True)


def _row(result: MethodResult) -> list[str]:
    folds, p = result.fold_accuracies, result.p_value
    return [
        result.method,
        percent(result.accuracy),
        *([f"{100 * stdev(folds):.2f}"] if len(folds) > 1 else []),
        percent(result.unknown_accuracy),
        percent(result.sentence_accuracy),
        f"{result.training_seconds:,.2f} s",
        f"{float(f'{result.tokens_per_second:.2g}'):,.0f}",  # more digits would be noise
        "best" if p is None else "<0.001" if p < 0.001 else f"{p:.3f}",
    ]


def _accuracy(point: CurvePoint, method: str) -> float:
    return next(result.accuracy for result in point.results if result.method == method)
