"""A comparison of methods and the course of a Baum-Welch run, as tables and as curves."""

from collections.abc import Iterator
from statistics import stdev

from hmmtag.api.learning import LearningRun
from hmmtag.evaluation.comparison import Comparison, CurvePoint, MethodResult
from hmmtag.report.formatting import Element, Table, counted, percent
from hmmtag.report.svg import line_plot


def comparison_blocks(comparison: Comparison) -> Iterator[Element]:
    folds = comparison.folds
    training, test = f"{comparison.training_tokens:,}", f"{comparison.test_tokens:,}"
    if folds == 1:
        yield f"Trained on {training} tokens, tested on {test}."
    else:
        yield f"{folds} folds, each trained on about {training} tokens; tested on {test} in all."
    spread = ["SD"] * (folds > 1)
    headers = ["Method", "Accuracy", *spread, "Unknown", "Sentences", "Training", "Tokens/s", "p"]
    yield Table(headers, [*map(_row, comparison.results)], "<>")
    if len(comparison.results) > 1:
        yield "p: how often chance alone would give so large a gap to the best method."
    if curve := comparison.learning_curve:
        rows = [
            [result.method, *(percent(_accuracy(point, result.method)) for point in curve)]
            for result in comparison.results
        ]
        headers = ["Method", *(f"{point.training_tokens:,}" for point in curve)]
        yield Table(headers, rows, "<>", "Accuracy by training tokens")


def learning_curve_plot(comparison: Comparison) -> str:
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


def learning_report(run: LearningRun) -> Iterator[Element]:
    names = ["start", *map(str, range(1, run.iterations + 1))]
    columns = {"Iteration": names, "Objective": [f"{each:,.3f}" for each in run.log_likelihoods]}
    updates = counted(run.iterations, "iteration")
    ending = f"{'Converged after' if run.converged else 'Stopped at the limit of'} {updates}."
    if run.dev_accuracies:
        columns["Dev accuracy"] = [percent(accuracy) for accuracy in run.dev_accuracies]
        ending += f" Kept {_iteration_name(run.best_iteration)}, the most accurate on dev."
    yield Table([*columns], [*zip(*columns.values(), strict=True)], ">")
    yield ending


def learning_plot(objectives: list[float], accuracies: list[float] | None, kept: int) -> str:
    left, right = "Log-likelihood", "Dev accuracy (%)" if accuracies else None
    series = {left: list(enumerate(objectives))}
    if right and accuracies:
        series[right] = [(at, 100 * accuracy) for at, accuracy in enumerate(accuracies)]
    mark = kept, f"kept: {_iteration_name(kept)}"
    return line_plot(series, "Baum-Welch", "Iteration", left, on_right=right, mark=mark)


def _iteration_name(iteration: int) -> str:
    return f"iteration {iteration}" if iteration else "the start"
