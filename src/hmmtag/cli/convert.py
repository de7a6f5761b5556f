"""`hmmtag convert`: the same sentences in another format."""

import click

from hmmtag.cli.inputs import Inputs, input_options
from hmmtag.cli.outputs import output_options, writing_to
from hmmtag.corpus import OUTPUT_FORMATS
from hmmtag.pipeline import process_files


@click.command("convert")
@input_options
@output_options(OUTPUT_FORMATS)
def command(inputs: Inputs, output_format: str | None, output: str | None) -> None:
    """Write text or a corpus in another format.

    Raw text is split into sentences and words. --column chooses the tags that are read, and the
    CoNLL-U column that they are written to.

    \b
    Example:
      hmmtag convert treebank.conllu --column xpos --output-format slash
      hmmtag convert brown/ -o brown.jsonl
    """
    with writing_to(output) as progress:
        process_files(
            inputs.paths, output, options=inputs.options, format=output_format, progress=progress
        )
