"""`hmmtag find`: a concordance, or counts, of the words that fit a pattern."""

import gc
import os
import shutil
import sys
from functools import partial

import click

from hmmtag.api.loading import open_model
from hmmtag.api.tagger import pipeline_of
from hmmtag.cli.files import STREAMED, FileCommand
from hmmtag.cli.inputs import input_options
from hmmtag.cli.options import (
    lexicon_option,
    model_option,
    restricted,
    spreadsheet_option,
    text_column_option,
)
from hmmtag.cli.progress import progress
from hmmtag.core.limits import MAX_CONTEXT_WORDS
from hmmtag.errors import OptionError
from hmmtag.io.files import find_files
from hmmtag.io.formats.registry import COLUMNS, ROW_FORMATS, for_spreadsheet
from hmmtag.io.output import Output
from hmmtag.io.output import output_format as format_for
from hmmtag.jobs.finding import Search
from hmmtag.jobs.inputs import Inputs
from hmmtag.jobs.results import USUAL_CONTEXT, CountTable, MatchTable, Results
from hmmtag.pipeline.finding import pattern_for
from hmmtag.report.concordance import Concordance, Ranking
from hmmtag.search.pattern import Pattern


@click.command("find", cls=FileCommand)
@click.argument("pattern")
@input_options
@partial(model_option, default=None, usual="a corpus's own tags, or else en")
@text_column_option
@lexicon_option
@click.option("--count", is_flag=True, help="Rank the matches by their lemmas.")
@click.option(
    "--by",
    metavar="NAMES",
    help="With --count: what to count by, with commas between. Any of word, lemma, upos, xpos and "
    "feats, of the match or of a label (a.lemma); file; or a column of a table.",
)
@click.option(
    "--context",
    metavar="WORDS",
    type=click.IntRange(0, MAX_CONTEXT_WORDS),
    help="On each side, running on into the neighbouring sentences.  "
    f"[default: {USUAL_CONTEXT} within the sentence, cut to fit a terminal]",
)
@click.option(
    "--output-format",
    type=click.Choice(ROW_FORMATS),
    help="Write a table. By default, what the suffix of -o asks for, or else columns (TSV).",
)
@click.option("-o", "--output", metavar="FILE", type=STREAMED, help="Write a table to this file.")
@spreadsheet_option
@click.option(
    "-j", "--jobs", metavar="N", type=click.IntRange(1, 1024), default=1, help="Use N cores."
)
def command(
    pattern: str,
    inputs: Inputs,
    model: str | None,
    beam: float | None,
    counts_only: bool,
    text_column: str | None,
    lexicon: str | None,
    count: bool,
    by: str | None,
    context: int | None,
    output_format: str | None,
    output: str | None,
    spreadsheet: bool,
    jobs: int,
) -> None:
    """Find words by their spelling, lemma, tags and features.

    PATTERN is in the Corpus Query Language. A word is a tag such as ADJ, a spelling such as
    "bill", a test such as [lemma="boot|shoe" & xpos!="NNS"], or [] for any. Words combine with
    ? * + {m,n} ( ) and |. noun-phrase is a pattern too. A label, as in a:ADJ, names some words of
    the match.

    The exit status is 1 if nothing is found, and 2 for an error.

    \b
    Example:
      hmmtag find 'ADJ+ [lemma="woman"]' novels/
      hmmtag find noun-phrase reviews.csv --text-column review --count
      hmmtag find 'a:ADJ n:NOUN' novels/ --count --by file,n.lemma,a.lemma
      hmmtag find '[lemma="be"] ADV? VBN' treebank.conllu -o passives.csv
    """
    Pattern(pattern)  # so that a fault is reported before the model is loaded
    if by is not None and not count:
        raise OptionError("--by goes with --count.")
    inputs = inputs.with_texts_in(text_column)
    format = format_for(output_format, output)
    if spreadsheet:
        format = for_spreadsheet(format or (None if output is None else COLUMNS))
    is_table, format = bool(format or output is not None), format or COLUMNS
    if output == "" or not format.write_rows:
        raise OptionError("find writes a table. Name a .csv, .tsv, .xlsx, .jsonl or .parquet file.")
    files = find_files(inputs.paths)
    tagger = open_model("en" if model is None else model, beam, counts_only)
    tagger = restricted(tagger, lexicon, inputs.options.encoding)
    gc.freeze()  # or the collector would walk the whole model again and again
    with (
        Output() as written,
        progress(enabled=count or output not in (None, "-")) as bar,
    ):
        written.open(output)
        parsed = pattern_for(pipeline_of(tagger), pattern)
        names = [] if by is None else [name.strip() for name in by.split(",")]
        shared = written, format, parsed, files, text_column is not None
        results: Results
        if count:
            results = (CountTable if is_table else Ranking)(*shared, by=names)
        elif is_table:
            results = MatchTable(*shared, context)
        else:
            fits = sys.stdout.isatty() and context is None
            width = shutil.get_terminal_size().columns if fits else None
            results = Concordance(*shared, context, width=width, is_coloured=_wants_colour())
        search = Search(tagger, model is None, results)
        found = search.run(inputs.for_tagger(tagger).options, jobs, bar)
        bar.close()
        results.finish()
    if not found:
        raise click.exceptions.Exit(1)


def _wants_colour() -> bool:
    is_refused = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return sys.stdout.isatty() and not is_refused
