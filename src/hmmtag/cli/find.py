"""`hmmtag find`: a concordance, or counts, of the words that fit a pattern."""

import gc
import os
import re
import shutil
import sys
from functools import partial

import click

from hmmtag.api.loading import open_model
from hmmtag.api.tagger import Tagger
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
from hmmtag.errors import OptionError, notice
from hmmtag.io.files import find_files
from hmmtag.io.formats.registry import COLUMNS, ROW_FORMATS, for_spreadsheet
from hmmtag.io.output import Output
from hmmtag.io.output import output_format as format_for
from hmmtag.jobs.finding import CountTable, MatchTable, Results, Search
from hmmtag.jobs.inputs import Inputs
from hmmtag.report.concordance import Concordance, Ranking
from hmmtag.search.pattern import Pattern

_CONTEXT_WORDS = 5


@click.command("find", cls=FileCommand)
@click.argument("pattern")
@input_options
@partial(model_option, default=None, usual="a corpus's own tags, or else en")
@text_column_option
@lexicon_option
@click.option("--count", is_flag=True, help="Rank the matches by their lemmas.")
@click.option(
    "--context",
    metavar="WORDS",
    type=click.IntRange(0, MAX_CONTEXT_WORDS),
    help=f"On each side, within the sentence.  [default: {_CONTEXT_WORDS}, cut to fit a terminal]",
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
    context: int | None,
    output_format: str | None,
    output: str | None,
    spreadsheet: bool,
    jobs: int,
) -> None:
    """Find words by their spelling, lemma, tags and features.

    PATTERN is in the Corpus Query Language. A word is a tag such as ADJ, a spelling such as
    "bill", a test such as [lemma="boot|shoe" & xpos!="NNS"], or [] for any. Words combine with
    ? * + {m,n} ( ) and |. noun-phrase is a pattern too.

    The exit status is 1 if nothing is found, and 2 for an error.

    \b
    Example:
      hmmtag find 'ADJ+ [lemma="woman"]' novels/
      hmmtag find noun-phrase reviews.csv --text-column review --count
      hmmtag find '[lemma="be"] ADV? VBN' treebank.conllu -o passives.csv
    """
    parsed, inputs = Pattern(pattern), inputs.with_texts_in(text_column)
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
        words = _CONTEXT_WORDS if context is None else context
        shared = written, format, words, files, text_column is not None
        results: Results
        if is_table:
            results = (CountTable if count else MatchTable)(*shared)
        elif count:
            results = Ranking(*shared)
        else:
            fits = sys.stdout.isatty() and context is None
            width = shutil.get_terminal_size().columns if fits else None
            results = Concordance(*shared, width, _wants_colour())
        search = Search(parsed, tagger, model is None, results)
        found = search.run(inputs.for_tagger(tagger).options, jobs, bar)
        bar.close()
        results.finish()
    if not found:
        _mention_cuts(parsed, tagger)
        raise click.exceptions.Exit(1)


def _mention_cuts(pattern: Pattern, tagger: Tagger) -> None:
    """A value is one word, and "can't" and "old woman" are two each."""
    for test in pattern.comparisons:
        if test.column == "word" and re.fullmatch(r"[\w '’-]+", test.written):
            words = [f'"{word.text}"' for each in tagger.annotate(test.written) for word in each]
            if len(words) > 1:
                notice(f'the model cuts "{test.written}" into words. Try: {" ".join(words)}')


def _wants_colour() -> bool:
    is_refused = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return sys.stdout.isatty() and not is_refused
