"""The arguments and options of every command that reads text or a corpus."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import click

from hmmtag.cli.files import READ
from hmmtag.core.sentence import Sentence
from hmmtag.errors import OptionError
from hmmtag.io.files import find_files
from hmmtag.io.formats.conllu import conllu_column
from hmmtag.io.formats.registry import INPUT_FORMATS
from hmmtag.io.reading import Corpus, ReadOptions, column_name, name_paths, read_sentences
from hmmtag.pipeline.tagger import Tagger, new_splitter, reads_symbols

_FOR_TABLES = ("columns", "jsonl", "xlsx", "text", "lines")  # what the table is, or its texts


@dataclass(frozen=True)
class Inputs:
    """What the user asked to have read. `str(inputs)` names the paths, for a message."""

    paths: tuple[str, ...]
    options: ReadOptions

    @property
    def column(self) -> str | None:
        return self.options.column

    def tagged_like(self, tagger: Tagger) -> "Inputs":
        """The same inputs, reading the column that `tag` would write unless --column was given."""
        if self.column:
            return self
        in_conllu = conllu_column(tagger.column, tagger.tags) if tagger.column else None
        options = replace(self.options, column=tagger.column, conllu_column=in_conllu)
        return replace(self, options=options)

    def for_tagger(self, tagger: Tagger) -> "Inputs":
        """The same inputs, cut as the model cuts text. Symbols are cut as prose only on request."""
        symbols = reads_symbols(tagger)
        if symbols and self.options.format in ("text", "lines"):
            return self
        splitter = functools.partial(new_splitter, tagger)
        return replace(self, options=replace(self.options, symbols=symbols, splitter=splitter))

    def with_texts_in(self, text_column: str | None) -> "Inputs":
        if text_column is not None and self.options.format not in (None, *_FOR_TABLES):
            raise OptionError(
                f"with --text-column, --input-format is one of {', '.join(_FOR_TABLES)}"
            )
        return replace(self, options=replace(self.options, text_column=text_column))

    def corpus(self) -> Corpus:
        return Corpus(find_files(self.paths), self.options, str(self))

    def sentences(self, *, tagged: bool) -> Iterator[Sentence]:
        return read_sentences(self.paths, tagged=tagged, **vars(self.options))

    def __str__(self) -> str:
        return name_paths(self.paths)


def input_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add PATH... and the reading options to a command, which gets them as `inputs: Inputs`."""

    @click.argument("paths", nargs=-1, metavar="[PATH]...", type=READ)
    @click.option("--input-format", type=click.Choice(INPUT_FORMATS), help="Detected unless given.")
    @click.option(
        "--column",
        metavar="COLUMN",
        help="The tag column: upos, xpos, morph, a number counted from 1, or a header's name. "
        "For train, all learns every column and a tokeniser.",
    )
    @click.option("--sheet", metavar="NAME", help="Of an .xlsx workbook.  [default: the first]")
    @click.option("--encoding", metavar="NAME", help="For input that is not UTF-8 or UTF-16.")
    @click.option("--skip-bad", is_flag=True, help="Pass over malformed sentences and count them.")
    @functools.wraps(function)
    def with_inputs(
        *arguments: Any,
        paths: tuple[str, ...],
        input_format: str | None,
        column: str | None,
        sheet: str | None,
        encoding: str | None,
        skip_bad: bool,
        **others: Any,
    ) -> None:
        options = ReadOptions(input_format, column_name(column), encoding, skip_bad, sheet=sheet)
        function(*arguments, inputs=Inputs(paths or ("-",), options), **others)

    return with_inputs
