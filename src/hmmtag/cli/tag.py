"""`hmmtag tag`: add part-of-speech tags to text."""

import gc

import click

from hmmtag.cli.inputs import Inputs, input_options
from hmmtag.cli.options import model_option, output_options, progress_beside, scheduler_option
from hmmtag.corpus import OUTPUT_FORMATS
from hmmtag.corpus.dictionary import read_dictionary
from hmmtag.corpus.formats.registry import FORMATS
from hmmtag.errors import DataError
from hmmtag.loading import open_model
from hmmtag.markov.tagger import DECODERS
from hmmtag.streaming import plan_job
from hmmtag.streaming.annotation import Annotator
from hmmtag.streaming.routes import refuse_overwriting


@click.command("tag")
@input_options
@model_option
@output_options([name for name in OUTPUT_FORMATS if FORMATS[name].has_tags])
@click.option(
    "--lexicon",
    metavar="FILE",
    type=click.Path(readable=False),
    help="Restrict words to given tags: a word and its tags on each line.",
)
@click.option("--confidence", is_flag=True, help="Add how likely each tag is to be right.")
@click.option(
    "--nbest", metavar="N", type=click.IntRange(1), help="Add each sentence's N best taggings."
)
@click.option(
    "--decode",
    type=click.Choice(list(DECODERS)),
    default="viterbi",
    show_default=True,
    help="The most probable path, or each word's most probable tag.",
)
@click.option(
    "-j",
    "--jobs",
    metavar="N",
    type=click.IntRange(1, 1024),
    help="Tag on N cores. The output is the same.  "
    "[default: 1; with --scheduler local, one a core]",
)
@scheduler_option
def command(
    inputs: Inputs,
    model: str,
    beam: float | None,
    output_format: str | None,
    output: str | None,
    lexicon: str | None,
    confidence: bool,
    nbest: int | None,
    decode: str,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Tag text files, folders or standard input.

    Raw text comes out as word/TAG. CoNLL-U comes out with only the tag column changed: the
    model's, unless --column names another. --confidence and --nbest write jsonl unless told
    otherwise.

    \b
    Example:
      echo "Time flies." | hmmtag tag
      hmmtag tag news/ -m en-upos -o tagged/ --output-format conllu --jobs 4
    """
    refuse_overwriting([output], [model, lexicon] if lexicon else [model])
    tagger = open_model(model, beam)
    if lexicon is not None:
        allowed = read_dictionary(lexicon, inputs.options.encoding)
        try:
            tagger = tagger.with_lexicon(allowed)
        except DataError as error:
            raise DataError(error.cause, lexicon) from None
    annotator = Annotator(tagger, confidence, nbest, decode)
    options = inputs.for_tagger(tagger).options
    job, routes = plan_job(inputs.paths, output, options, output_format, annotator=annotator)
    gc.freeze()  # or the collector would walk the whole model again and again
    with progress_beside(output) as bar:
        if scheduler is None:
            job.run(routes, jobs or 1, bar)
        else:
            from hmmtag.integrations.dask import tag_files

            tag_files(job, routes, scheduler, jobs, bar)
