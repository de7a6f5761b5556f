"""`hmmtag compare`: which method suits a corpus."""

from dataclasses import replace
from typing import Any

import click

from hmmtag.cli.corpus_options import mapping_option, method_options
from hmmtag.cli.files import FileCommand
from hmmtag.cli.inputs import input_options
from hmmtag.cli.options import (
    counts_only_option,
    json_option,
    print_json,
    reads,
    write_text,
    writes,
)
from hmmtag.cli.progress import progress
from hmmtag.evaluation.comparison import compare
from hmmtag.io.tagsets import TagMapping
from hmmtag.jobs.inputs import Inputs
from hmmtag.models.registry import TRAINABLE
from hmmtag.report.terminal import show
from hmmtag.report.training import comparison_blocks, learning_curve_plot


@click.command("compare", cls=FileCommand)
@click.option(
    "--methods",
    "--method",
    multiple=True,
    metavar="A,B",
    help=f"Any of {', '.join(TRAINABLE)}.  [default: all that need no rule file]",
)
@reads("--test", "Test on this.  [default: a random tenth of PATH]")
@click.option("--folds", type=int, metavar="K", help="Cross-validate on K parts of PATH instead.")
@click.option("--seed", default=0, show_default=True, help="For choosing the sentences.")
@click.option("--learning-curve", is_flag=True, help="Repeat on 1/32, 1/16, ... of the sentences.")
@writes("--plot", "Draw the learning curve, as SVG.")
@counts_only_option
@json_option
@input_options
@mapping_option
@method_options
def command(
    inputs: Inputs,
    methods: tuple[str, ...],
    test: str | None,
    folds: int | None,
    seed: int,
    learning_curve: bool,
    plot: str | None,
    as_json: bool,
    mapping: TagMapping | None,
    options: dict[str, Any],
    counts_only: bool,  # every method that it trains has only counts
) -> None:
    """Train several methods on a tagged corpus, and rank them.

    A training option goes to those of the methods that have it.

    \b
    Example:
      hmmtag compare train.conllu --test dev.conllu --methods hmm,tnt,unigram
      hmmtag compare treebank.conllu --folds 5 --learning-curve --plot curve.svg
    """
    if test == "-" and "-" in inputs.paths:
        raise click.UsageError("only one of the training and test files can be standard input.")
    with progress() as bar:
        comparison = compare(
            inputs.pairs(mapping, bar),
            ",".join(methods).replace(",", " ").split() if methods else None,
            test=None if test is None else replace(inputs, paths=(test,)).pairs(mapping, bar),
            folds=folds,
            learning_curve=learning_curve or plot is not None,
            seed=seed,
            progress=bar,
            **options,
        )
    if as_json:
        print_json(comparison.to_dict())
    else:
        show(comparison_blocks(comparison))
    if plot is not None:
        write_text(plot, learning_curve_plot(comparison))
