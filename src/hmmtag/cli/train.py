"""hmmtag train"""

from typing import Any

import click

from hmmtag.cli.inputs import Inputs, input_options
from hmmtag.cli.method_options import method_options
from hmmtag.cli.progress import progress
from hmmtag.taggers.methods import TRAINABLE, train


@click.command("train")
@click.option("-o", "--output", required=True, metavar="MODEL", help="The model file to write.")
@click.option("--method", type=click.Choice(TRAINABLE), default="hmm", show_default=True)
@input_options
@method_options
def command(inputs: Inputs, output: str, method: str, options: dict[str, Any]) -> None:
    """Train a model on a tagged corpus.

    \b
    Example:
      hmmtag train treebank.conllu -o my.hmmtag --column xpos
    """
    corpus = inputs.corpus()
    with progress() as bar:
        tagger = train(bar.counting("Counting", corpus), method, progress=bar, **options)
    tagger._column = corpus.column
    tagger.save(output)
