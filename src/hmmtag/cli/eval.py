"""`hmmtag eval`: how good a model, or another tool's output, is."""

from dataclasses import replace
from pathlib import Path

import click
from click.core import ParameterSource

from hmmtag.api.loading import open_model
from hmmtag.cli.corpus_options import mapping_option
from hmmtag.cli.files import FileCommand
from hmmtag.cli.inputs import input_options
from hmmtag.cli.options import json_option, model_option, print_json, reads, write_text, writes
from hmmtag.cli.progress import progress
from hmmtag.evaluation.conll2018 import lacking
from hmmtag.evaluation.corpora import measure_tagger, measure_tags
from hmmtag.io.reading import name_paths
from hmmtag.io.tagsets import TagMapping
from hmmtag.jobs.inputs import Inputs
from hmmtag.report.evaluation import (
    confusion_drawing,
    conll_table,
    evaluation_blocks,
    evaluation_page,
    raw_blocks,
)


@click.command("eval", cls=FileCommand)
@model_option
@reads(
    "--predicted",
    "Score this file's tags, another tool's or a second annotator's, instead of a model's.",
)
@click.option("--raw", is_flag=True, help="Start from each sentence's text, not its gold words.")
@writes("--html", "Also write a page for browsing the errors.")
@writes("--svg", "Also draw the confusion matrix of the most confused tags.")
@json_option
@input_options
@mapping_option
def command(
    inputs: Inputs,
    model: str,
    beam: float | None,
    counts_only: bool,
    predicted: str | None,
    raw: bool,
    html: str | None,
    svg: str | None,
    as_json: bool,
    mapping: TagMapping | None,
) -> None:
    """Score a model against a tagged corpus.

    The gold tags are read from the column that the model was trained on, unless --column is given.
    --map-tags renames them, and the predicted tags too if they are in the mapping's old tagset.

    \b
    Example:
      hmmtag eval test.conllu -m en-upos --html errors.html --svg confusions.svg
      hmmtag eval gold.conllu --predicted other-tool.conllu
    """
    chose_model = (
        click.get_current_context().get_parameter_source("model") != ParameterSource.DEFAULT
    )
    if predicted is not None and (raw or beam is not None or counts_only or chose_model):
        raise click.UsageError(
            "--predicted uses no model, so it takes no -m, --beam, --counts-only or --raw."
        )
    if predicted == "-" and "-" in inputs.paths:
        raise click.UsageError("only one of the gold and predicted files can be standard input.")
    with progress() as bar:
        if predicted is None:
            tagger = open_model(model, beam, counts_only)
            gold = list(inputs.tagged_like(tagger).tagged(mapping, bar))
        else:
            gold = list(inputs.tagged(mapping, bar))
            others = list(replace(inputs, paths=(predicted,)).tagged(None, bar))
    if predicted is None:
        measures = measure_tagger(tagger, gold, inputs, mapping, raw)
    else:
        measures = measure_tags(others, gold, str(inputs), mapping)
    result, from_text, shared_task = measures
    system, *names = (Path(path).name or path for path in (predicted or model, *inputs.paths))
    if html is not None:
        write_text(html, evaluation_page(result, from_text, system, name_paths(names)))
    if svg is not None:
        write_text(svg, confusion_drawing(result, system, name_paths(names)))
    if as_json:
        print_json(measures.to_dict())
    else:
        from hmmtag.report.terminal import show

        blocks = raw_blocks(from_text, result) if from_text else evaluation_blocks(result)
        if shared_task:
            show([conll_table(shared_task, raw, lacking(gold)), *(() if raw else blocks)])
        else:
            show(blocks)
