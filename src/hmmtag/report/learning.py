"""The course of a Baum-Welch run, as a table and as a curve."""

from rich.console import RenderableType

from hmmtag.report.drawing.curves import line_plot
from hmmtag.report.drawing.lettering import counted, percent
from hmmtag.report.drawing.terminal import table


def learning_report(
    log_likelihoods: list[float],
    converged: bool,
    dev_accuracies: list[float] | None,
    best_iteration: int,
) -> list[RenderableType]:
    names = ["start", *map(str, range(1, len(log_likelihoods)))]
    columns = {"Iteration": names, "Objective": [f"{value:,.3f}" for value in log_likelihoods]}
    updates = counted(len(names) - 1, "iteration")
    ending = f"Converged after {updates}." if converged else f"Stopped at the limit of {updates}."
    if dev_accuracies:
        columns["Dev accuracy"] = [percent(accuracy) for accuracy in dev_accuracies]
        kept = f"iteration {best_iteration}" if best_iteration else "the start"
        ending += f" Kept {kept}, the most accurate on dev."
    return [table(list(columns), zip(*columns.values(), strict=True), ">" * len(columns)), ending]


def learning_plot(
    log_likelihoods: list[float], dev_accuracies: list[float] | None, best_iteration: int
) -> str:
    left, right = "Log-likelihood", "Dev accuracy (%)" if dev_accuracies else None
    series = {left: list(enumerate(log_likelihoods))}
    if right and dev_accuracies:
        series[right] = [(at, 100 * accuracy) for at, accuracy in enumerate(dev_accuracies)]
    kept = (
        best_iteration,
        f"kept: {f'iteration {best_iteration}' if best_iteration else 'the start'}",
    )
    return line_plot(series, "Baum-Welch", "Iteration", left, on_right=right, mark=kept)
