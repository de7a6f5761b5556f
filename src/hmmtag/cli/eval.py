"""`hmmtag eval`: how good a model, or another tool's output, is."""

from dataclasses import replace
from pathlib import Path

import click
from click.core import ParameterSource

from hmmtag.cli.corpus_options import mapping_option, read_tagged
from hmmtag.cli.files import FileCommand
from hmmtag.cli.inputs import Inputs, input_options
from hmmtag.cli.mismatch import report_mismatch
from hmmtag.cli.options import json_option, model_option, print_json, reads, write_text, writes
from hmmtag.cli.progress import progress
from hmmtag.evaluation.conll2018 import lacking, score_whole_text
from hmmtag.evaluation.metrics import mismatch_of, score_predicted, score_tagger
from hmmtag.evaluation.raw import evaluate_raw
from hmmtag.io.reading import name_paths
from hmmtag.io.tagsets import TagMapping
from hmmtag.models.loading import open_model
from hmmtag.pipeline.tagger import further_columns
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
            gold = list(read_tagged(inputs.tagged_like(tagger), mapping, bar))
            renaming = mapping.renaming(tagger.tags) if mapping else None
            words, tags = [each.words for each in gold], [each.tags or () for each in gold]
            result = score_tagger(tagger, words, tags, renaming)
        else:
            gold = list(read_tagged(inputs, mapping, bar))
            others = list(read_tagged(replace(inputs, paths=(predicted,)), None, bar))
            result = score_predicted(gold, others, mapping)
    if mismatch := mismatch_of(result):
        report_mismatch(mismatch, gold, str(inputs), has_model=predicted is None)
    from_text = evaluate_raw(tagger, gold, renaming) if raw else None
    shared_task = None
    is_upos = mapping is None and inputs.column in (None, "upos")
    if (
        predicted is None
        and further_columns(tagger)
        and is_upos
        and all(each.rows for each in gold)
    ):
        shared_task = score_whole_text(tagger, gold, raw)
    system, *names = (Path(path).name or path for path in (predicted or model, *inputs.paths))
    if html is not None:
        write_text(html, evaluation_page(result, from_text, system, name_paths(names)))
    if svg is not None:
        write_text(svg, confusion_drawing(result, system, name_paths(names)))
    if as_json:
        figures = result.to_dict() | ({"raw": from_text.to_dict()} if from_text else {})
        if shared_task:
            figures["conll2018"] = {name: scores.to_dict() for name, scores in shared_task.items()}
        print_json(figures)
    else:
        from hmmtag.report.terminal import show

        blocks = raw_blocks(from_text, result) if from_text else evaluation_blocks(result)
        if shared_task:
            show([conll_table(shared_task, raw, lacking(gold)), *(() if raw else blocks)])
        else:
            show(blocks)
