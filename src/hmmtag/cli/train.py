"""`hmmtag train`: a model from a tagged corpus."""

from dataclasses import replace
from typing import Any

import click

from hmmtag.cli.inputs import Inputs, input_options
from hmmtag.cli.map_tags import mapping_option
from hmmtag.cli.method_options import method_options
from hmmtag.cli.options import model_output_option, scheduler_option
from hmmtag.cli.progress import progress
from hmmtag.corpus import Corpus
from hmmtag.corpus.files import find_files
from hmmtag.corpus.mapping import TagMapping
from hmmtag.errors import OptionError
from hmmtag.methods.registry import METHODS, TRAINABLE, check_options, prepare, train_prepared
from hmmtag.streaming.routes import refuse_overwriting
from hmmtag.tagger import with_column
from hmmtag.words.counts import merge_counts


@click.command("train")
@model_output_option
@click.option("--method", type=click.Choice(TRAINABLE), default="hmm", show_default=True)
@input_options
@mapping_option
@method_options
@scheduler_option
def command(
    inputs: Inputs,
    output: str,
    method: str,
    mapping: TagMapping | None,
    options: dict[str, Any],
    scheduler: str | None,
) -> None:
    """Train a model on a tagged corpus.

    \b
    Example:
      hmmtag train treebank.conllu -o my.hmmtag --column xpos
      hmmtag train tiny.txt -o homework.hmmtag --method bigram --smoothing none
    """
    files = find_files(inputs.paths)
    refuse_overwriting([output], [file.path for file in files])
    check_options(method, options)
    with progress() as bar:
        if scheduler is None:
            corpus = Corpus(files, inputs.options, str(inputs))
            sentences = bar.counting("Reading", mapping.apply(corpus) if mapping else corpus)
            data, column = prepare(sentences, method), corpus.column
        else:
            from hmmtag.integrations.dask import count_files

            if not METHODS[method].from_counts:
                raise OptionError(
                    f"{method} does not train from counts, so --scheduler cannot help"
                )
            data, column = count_files(files, inputs.options, scheduler, bar)
            if mapping:
                data = merge_counts([replace(data, tags=mapping.rename(data.tags))])
        tagger = train_prepared(data, method, str(inputs), bar, options)
    with_column(tagger, column).save(output)
