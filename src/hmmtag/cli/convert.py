"""`hmmtag convert`: the same sentences in another format."""

import click

from hmmtag.cli.corpus_options import mapping_option
from hmmtag.cli.files import FileCommand, check_routes
from hmmtag.cli.inputs import input_options
from hmmtag.cli.options import fields_option, output_options, progress_beside, spreadsheet_option
from hmmtag.errors import OptionError
from hmmtag.io.files import find_files
from hmmtag.io.formats.registry import OUTPUT_FORMATS
from hmmtag.io.output import destination, plan_routes
from hmmtag.io.tagsets import TagMapping
from hmmtag.jobs.inputs import Inputs
from hmmtag.jobs.job import run_job
from hmmtag.jobs.planning import OutputOptions, plan_job


@click.command("convert", cls=FileCommand)
@input_options
@output_options(OUTPUT_FORMATS)
@fields_option
@spreadsheet_option
@mapping_option
def command(
    inputs: Inputs,
    output_format: str | None,
    output: str | None,
    fields: tuple[str, ...],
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
    if "confidence" in fields:
        raise OptionError("only a model gives a confidence. Use hmmtag tag --confidence.")
    wanted = OutputOptions(fields, for_spreadsheet=spreadsheet)
    format, in_folder = destination(files := find_files(inputs.paths), output, output_format)
    job = plan_job(inputs.options, format, in_folder, wanted, rename_tag=rename)
    check_routes(routes := plan_routes(files, output, job.format))
    with progress_beside(output) as bar:
        run_job(job, routes, progress=bar)
