"""`hmmtag learn`: Baum-Welch on untagged text."""

from dataclasses import replace
from itertools import chain
from typing import Any

import click

from hmmtag.api.hmm import as_hmm
from hmmtag.api.learning import baum_welch, check_states
from hmmtag.api.loading import open_model
from hmmtag.api.methods import tagger_for
from hmmtag.api.tagger import pipeline_of
from hmmtag.cli.files import MODEL, READ, FileCommand
from hmmtag.cli.inputs import input_options
from hmmtag.cli.options import (
    json_option,
    model_output_option,
    print_json,
    reads,
    write_text,
    writes,
)
from hmmtag.cli.progress import progress
from hmmtag.errors import DataError, NoPathError, OptionError
from hmmtag.evaluation.scores import read_once
from hmmtag.io.word_lists import read_dictionary
from hmmtag.jobs.inputs import Inputs
from hmmtag.report.terminal import show
from hmmtag.report.training import learning_plot, learning_report


@click.command("learn", cls=FileCommand)
@input_options
@model_output_option
@reads("--dictionary", "Start: a word and its tags on each line.")
@click.option(
    "--dictionary-from",
    type=READ,
    metavar="CORPUS",
    multiple=True,
    help="Start: the tags that each word has in a tagged corpus. May be repeated.",
)
@click.option(
    "--init", type=MODEL, metavar="MODEL", help="Start: an HMM, which keeps its training counts."
)
@click.option("--states", type=int, metavar="N", help="Start: N states, with random tables.")
@click.option("--restarts", default=1, show_default=True, help="With --states: keep the best run.")
@click.option("--seed", default=0, show_default=True, help="With --states.")
@click.option("--iterations", default=20, show_default=True, help="The most updates to make.")
@click.option(
    "--tolerance",
    default=1e-8,
    show_default=True,
    help="Stop when an update raises the objective by less than this share of it.",
)
@click.option(
    "--order", type=int, help="1 for a bigram model (the default), 2 for a trigram model."
)
@click.option("--no-end-state", is_flag=True, help="Let a sentence stop anywhere at no cost.")
@reads("--dev", "Tagged text: keep the model that does best on it.", "CORPUS")
@writes("--plot", "Draw likelihood and dev accuracy, as SVG.")
@json_option
def command(
    inputs: Inputs,
    output: str,
    dictionary: str | None,
    dictionary_from: tuple[str, ...],
    init: str | None,
    no_end_state: bool,
    dev: str | None,
    plot: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Learn an HMM from untagged text, by Baum-Welch.

    Give one start. Tags in PATH are ignored; --column is for --dictionary-from and --dev.

    \b
    Example:
      hmmtag learn text.txt --dictionary words.txt -o learned.hmmtag
      hmmtag learn text.txt --init small.hmmtag --dev dev.conllu -o learned.hmmtag
    """
    has_states = options["states"] is not None
    has_dictionary = dictionary is not None or bool(dictionary_from)
    if has_dictionary + (init is not None) + has_states != 1:
        raise OptionError("give one start: --dictionary, --dictionary-from, --init or --states")
    if has_states:
        check_states(options["states"], 1 if options["order"] is None else options["order"])
    model = None if init is None else as_hmm(open_model(init), "--init")
    tagged = inputs.tagged_like(model) if model else inputs
    tagged = replace(tagged, options=replace(tagged.options, format=None))
    sources = replace(tagged, paths=dictionary_from).corpus() if dictionary_from else None
    allowed = {} if dictionary is None else read_dictionary(dictionary, inputs.options.encoding)
    for word, tag in chain(*read_once(sources, "draw a dictionary from")) if sources else ():
        allowed.setdefault(word, set()).add(tag)
    gold = None if dev is None else read_once(replace(tagged, paths=(dev,)).corpus(), "evaluate")

    text = replace(inputs, options=replace(inputs.options, column=None, symbols=has_states))
    sentences = list((text.for_tagger(model) if model else text).sentences(tagged=False))
    if not sentences:
        raise DataError("there is no text to learn from", str(inputs))
    try:
        with progress() as bar:
            run = baum_welch(
                [sentence.words for sentence in sentences],
                dictionary=allowed or None,
                init=model,
                end_state=False if no_end_state else None,
                dev=gold,
                progress=bar,
                **options,
            )
    except NoPathError as error:
        raise sentences[error.sentence].error(error.position, str(error)) from None
    column = sources.column if sources else tagged.column
    tagger_for(replace(pipeline_of(run.tagger), column=column)).save(output)

    if plot is not None:
        write_text(plot, learning_plot(run.log_likelihoods, run.dev_accuracies, run.best_iteration))
    if as_json:
        figures = {name: value for name, value in vars(run).items() if name != "tagger"}
        print_json({**figures, "iterations": run.iterations})
    else:
        show(learning_report(run))
