"""`hmmtag convert`: the same sentences in another format."""

import click

from hmmtag.cli.corpus_options import mapping_option
from hmmtag.cli.files import FileCommand, check_routes
from hmmtag.cli.inputs import input_options
from hmmtag.cli.options import output_options, progress_beside, spreadsheet_option
from hmmtag.io.formats.registry import OUTPUT_FORMATS
from hmmtag.io.tagsets import TagMapping
from hmmtag.jobs.inputs import Inputs
from hmmtag.jobs.job import OutputOptions, plan_job


@click.command("convert", cls=FileCommand)
@input_options
@output_options(OUTPUT_FORMATS)
@spreadsheet_option
@mapping_option
def command(
    inputs: Inputs,
    output_format: str | None,
    output: str | None,
    spreadsheet: bool,
    mapping: TagMapping | None,
) -> None:
    """Write text or a corpus in another format.

    Raw text is split into sentences and words. --column chooses the tags that are read, and the
    CoNLL-U column that they are written to: by default upos for Universal tags, and else xpos.

    \b
    Example:
      hmmtag convert treebank.conllu --column xpos --output-format slash
      hmmtag convert brown/ -o brown.jsonl
    """
    rename = mapping.rename_one if mapping else None
    wanted = OutputOptions(for_spreadsheet=spreadsheet)
    job, routes = plan_job(
        inputs.paths, output, inputs.options, output_format, rename_tag=rename, wanted=wanted
    )
    check_routes(routes)
    with progress_beside(output) as bar:
        job.run(routes, progress=bar)
