"""From files to files, a block at a time: read, annotate, write."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.core.frozen import frozen
from hmmtag.core.parallel import OrderedPool
from hmmtag.errors import NoPathError, OptionError, listed, notice
from hmmtag.io.files import InputFile, Paths, find_files
from hmmtag.io.formats.columns import named_further_columns
from hmmtag.io.formats.conllu import FIELDS, conllu_column, first_tag_column, morph_tags
from hmmtag.io.formats.heuristics import is_vertical
from hmmtag.io.formats.registry import FORMATS, RAW_FORMATS, ROW_FORMATS, TABLE_FORMATS, write_words
from hmmtag.io.output import (
    Heading,
    Output,
    Route,
    check_for_spreadsheet,
    format_of_path,
    names_folder,
    plan_routes,
)
from hmmtag.io.reading import Document, ReadOptions, open_documents, open_files
from hmmtag.io.source import FURTHER_COLUMNS, NAMED_COLUMNS, WORD_COLUMNS, Reading, Target
from hmmtag.jobs.per_row import row_columns, summarise_rows
from hmmtag.pipeline.pipeline import Request
from hmmtag.pipeline.row_lemmas import kept_tags
from hmmtag.tokenize.texts import cut_texts
from hmmtag.types import Progress

if TYPE_CHECKING:
    from hmmtag.io.tables import TextTable

_WITH_FIELDS = ("columns", "vertical", *TABLE_FORMATS, "jsonl")
_WITHOUT_KEYS = (*TABLE_FORMATS, "vertical", "xml")  # no room for a JSON sentence's other keys
_NUMBERED_COLUMNS = {str(number): name for number, name in enumerate(FIELDS, 1)}


class OutputOptions(NamedTuple):
    """What `tag` writes in place of a format's usual columns."""

    fields: tuple[str, ...] = ()
    separator: str | None = None
    per_row: bool = False  # a row for each text of a table, and not for each word
    keep: tuple[str, ...] | None = None  # the tags whose lemmas that row has
    for_spreadsheet: bool = False


@frozen
class Job:
    """Tagging files, or with no tagger just converting them, in memory that does not grow."""

    tagger: Tagger | None
    request: Request  # besides the columns that the format has room for
    options: ReadOptions
    format: str | None  # None follows each input's
    column: str | None  # of CoNLL-U output; None follows the tags
    in_folder: bool
    rename_tag: Callable[[str], str] | None
    wanted: OutputOptions
    shown: str | None  # another column of a whole-text model, to be written in place of its tags

    def run(self, routes: list[Route], jobs: int = 1, progress: Progress | None = None) -> None:
        """Each output file appears whole or not at all."""
        with Output(self.wanted.for_spreadsheet) as output, OrderedPool(jobs) as pool:
            _Run(self, routes, output, pool).run(progress)

    def process(self, target: Target, block: Block) -> Any:
        """All that is done to a block between reading and the output, on any thread."""
        format = FORMATS["csv" if target.for_spreadsheet else target.format]
        if self.tagger:
            is_moot = (self.column or "").isdecimal() and target.format != "conllu"
            shown = None if is_moot else self.shown
            columns = (*self.request.columns, *(target.fields or format.columns), *_parts_of(shown))
            with placing_errors(block):
                pipeline_of(self.tagger).run(block, self.request._replace(columns=columns))
            if target.fields:
                block.columns = pipeline_of(self.tagger).named_columns(block)
            if shown:
                _show(block, shown, target, target.fields or format.columns)
        write = write_words if target.for_spreadsheet else format.write
        assert write is not None
        return write(block, target)

    def process_rows(self, target: Target, part: "TextTable") -> Any:
        """The same for --per-row, where a text may fill several blocks."""
        write = FORMATS[target.format].write_rows
        assert write and self.tagger
        blocks = (cut() for cut in cut_part(part, self.options))
        return write(
            summarise_rows(self.tagger, self.request, self.wanted.keep, part, blocks), target
        )


def _column_of_tags(block: Block) -> str:
    """Of CoNLL-U: the one that the input has them in too, or else where they look right."""
    tags, known = block.columns["tag"].tolist(), block.columns
    same = [name for name in ("upos", "xpos") if name in known and known[name].tolist() == tags]
    return conllu_column(same[0] if same else None, tags)


def _parts_of(column: str | None) -> tuple[str, ...]:
    return ("upos", "feats") if column == "morph" else (column,) if column else ()


def _show(block: Block, column: str, target: Target, wanted: Sequence[str]) -> None:
    """CoNLL-U has a place for every column. If it was read, only the named one changes."""
    known = block.columns
    if target.format == "conllu" and block.conllu:
        wanted = ()
    tags = morph_tags(known["upos"], known["feats"]) if column == "morph" else known[column]
    known["tag"] = tags if isinstance(tags, Labels) else tags.as_labels()
    for name in {*FURTHER_COLUMNS} - {*wanted}:
        known.pop(name, None)


class _Run:
    """The first input decides a stream's format, and the first tags its CoNLL-U column."""

    def __init__(self, job: Job, routes: list[Route], output: Output, pool: OrderedPool) -> None:
        self._job, self._output, self._pool = job, output, pool
        self._files = [file for route in routes for file in route.files]
        self._routes = {file: route for route in routes for file in route.files}
        self._joins_files = len(self._files) > 1 and not job.in_folder
        self._format, self._column = job.format, job.column
        if not job.in_folder:
            output.open(routes[0].output, joins_files=self._joins_files)

    def run(self, progress: Progress | None) -> None:
        files, options = self._files, self._job.options
        if options.text_column is None:
            for document in open_documents(files, options, tagged=False, progress=progress):
                self._write_document(document)
        else:

            def needs_names(file: InputFile) -> bool:
                return self._format_for(file, "jsonl") != "jsonl"

            per_row = self._job.wanted.per_row
            for file, table in open_tables(files, options, progress, needs_names, per_row):
                self._write_table(file, table)
        if not self._job.in_folder:
            self._finish(self._format or ("csv" if self._job.wanted.per_row else "slash"))

    def _write_document(self, document: Document) -> None:
        job, file, is_empty = self._job, document.file, not document.reading.head
        format = self._format_for(file, self._format_like(document))
        # An input's own markup passes through, and then needs none of ours.
        in_columns = document.format in ("columns", "vertical")
        stays_vertical = format == "vertical" and in_columns and is_vertical(document.reading.head)
        keeps_markup = stays_vertical or format == "xml" == document.format
        heading = self._heading(file)._replace(is_one_text=True, keeps_markup=keeps_markup)
        kept = () if job.tagger or is_empty else self._columns_to_keep(document, format)
        is_table = format in TABLE_FORMATS or job.wanted.for_spreadsheet
        heading = heading._replace(ours=(*heading.ours, *kept))
        target, done = self._begin(file, format, None if is_empty else heading), 0
        if kept and is_table:
            target = target._replace(fields=heading.ours)
        if stays_vertical:
            target = target._replace(format="columns")

        def submit(block: Block) -> None:
            nonlocal done
            if not done and block.fields and block.fields[0] and format in _WITHOUT_KEYS:
                notice(
                    f"{file.name}: left out {listed([*block.fields[0]])}. "
                    "To keep them, write .jsonl, or tag with --text-column."
                )
            for name in kept if is_table else ():
                blank = Labels(np.zeros(block.word_count, np.intc), ("_",))
                block.columns.setdefault(name, blank.as_strings() if name == "lemma" else blank)
            block.sentences_before, done = done, done + len(block)
            if tags := block.columns.get("tag"):
                if job.rename_tag:
                    tags = block.columns["tag"] = tags.renamed(job.rename_tag)
                if self._column is None and not block.conllu:
                    self._column = _column_of_tags(block)
            own = target._replace(column=job.column if block.conllu else self._column)
            self._pool.submit(partial(job.process, own, block), self._output.append)

        if not is_empty:
            reading = replace(self._reading_for(document, target.format), keeps_columns=bool(kept))
            document = replace(document, reading=reading)
            document.read_blocks(submit, self._pool.drain)
        if job.in_folder:
            self._finish(format)

    def _write_table(self, file: InputFile, table: "TextTable | None") -> None:
        job, format = self._job, self._format_for(file, table.format if table else "jsonl")
        target = self._begin(file, format, self._heading(file, table) if table else None)

        def process(cut: Callable[[], Block]) -> Any:
            return job.process(target, cut())

        def submit(part: "TextTable") -> None:
            if job.wanted.per_row:
                self._pool.submit(partial(job.process_rows, target, part), self._output.append)
                return
            for cut in cut_part(part, job.options):
                self._pool.submit(partial(process, cut), self._output.append)

        if table:
            if table.names and format == "slash":
                notice(f"{file.name}: the slash format has no room for {listed(table.names)}")
            table.read(submit, self._pool.drain)
        if job.in_folder:
            self._finish(format)

    def _begin(self, file: InputFile, format: str, heading: Heading | None) -> Target:
        """`heading` is None for an empty file. The first other one decides a stream's format."""
        if self._job.in_folder:
            self._pool.then(partial(self._output.open_in_folder, self._routes[file]))
        elif heading:
            self._format = format
        if heading:
            self._pool.then(partial(self._output.start, format, heading))
        source, wanted = file.name if self._joins_files else None, self._job.wanted
        separator = wanted.separator or "/"
        return Target(
            format, self._column, source, wanted.fields, separator, wanted.for_spreadsheet
        )

    def _finish(self, format: str) -> None:
        self._pool.then(partial(self._output.finish, format, self._heading(None)))

    def _heading(self, file: InputFile | None, table: "TextTable | None" = None) -> Heading:
        job = self._job
        further = (
            (*pipeline_of(job.tagger).further_columns, *job.request.columns) if job.tagger else ()
        )
        ours = job.wanted.fields or (*WORD_COLUMNS, *further)
        if job.tagger and job.wanted.per_row:
            ours = row_columns(job.tagger)
        source = file.name if file else ""
        return Heading(source, self._joins_files, ours, is_shown=job.wanted.per_row).beside(table)

    def _format_for(self, file: InputFile, default: str) -> str:
        """In a folder, an output that keeps its input's name must also keep to its suffix."""
        suffix = Path(str(self._routes[file].output)).suffixes if self._job.in_folder else []
        kept = [name for name in TABLE_FORMATS if f".{name}" in map(str.lower, suffix[-2:])]
        if ".tsv" in suffix[-2:] and default == "csv":
            kept = ["columns"]
        return self._format or next(iter(kept), default)

    def _format_like(self, document: Document) -> str:
        if document.format in ("conllu", "columns", "jsonl"):
            return document.format
        if document.format == "vertical":
            return "columns"
        if document.format == "xml" and self._job.in_folder:  # where it keeps its name
            return "xml"
        tokeniser = self._job.tagger and pipeline_of(self._job.tagger).tokeniser
        has_spaces = document.format in RAW_FORMATS and tokeniser and tokeniser.joins_at_spaces
        return "columns" if has_spaces else "slash"

    def _columns_to_keep(self, document: Document, format: str) -> Sequence[str]:
        """In converting. A table's header is written before the words can show what they have."""
        if document.format == format == "conllu" or document.format in (*RAW_FORMATS, "tokens"):
            return ()
        if format in ("vertical", "xml", "conllu"):
            return FURTHER_COLUMNS
        for_people = format == "xlsx" or self._job.wanted.for_spreadsheet
        if document.format == "columns" and (for_people or format in (*TABLE_FORMATS, "jsonl")):
            return named_further_columns(document.reading)
        return FURTHER_COLUMNS if for_people and document.format in ("conllu", "jsonl") else ()

    def _reading_for(self, document: Document, format: str) -> Reading:
        """The output decides whether the input must have tags, and which."""
        job, reading, has_tags = self._job, document.reading, FORMATS[format].has_tags
        if document.format == "conllu" == format:
            return replace(reading, column=job.column, tagged=job.rename_tag is not None)
        if document.format == "conllu" and not job.tagger:
            column = reading.column or first_tag_column(reading)
            return replace(reading, column=column, tagged=has_tags)
        keeps_tags = has_tags and not job.tagger
        keeps_markup = format == ("xml" if document.format == "xml" else "columns")
        return replace(reading, keeps_tags=keeps_tags, keeps_markup=keeps_markup)


def plan_job(
    paths: Paths,
    output: str | None,
    options: ReadOptions,
    format: str | None,
    *,
    tagger: Tagger | None = None,
    request: Request | None = None,
    rename_tag: Callable[[str], str] | None = None,
    wanted: OutputOptions | None = None,
) -> tuple[Job, list[Route]]:
    """`output` is a file, a folder that gets a file for each input, or None for standard output.

    `format` is by default what the output's suffix asks for, or else follows the input's.
    """
    files, request, wanted = find_files(paths), request or Request(), wanted or OutputOptions()
    in_folder = names_folder(output, files)
    format = format or (None if in_folder else format_of_path(output))
    column, shown = options.column, None
    if wanted.for_spreadsheet:
        check_for_spreadsheet(format := format or "csv")
    if tagger:
        _check_wanted(tagger, wanted)
        format = _format_holding(request, wanted, format, options.text_column is not None)
        shown = _column_to_show(tagger, column, request, wanted)
        column = column or pipeline_of(tagger).conllu_column
        options = replace(options, column=None)  # the input's own tags are not needed
    elif column not in NAMED_COLUMNS:
        column = None  # a number or a header says where tags come from, not where they go
    options = replace(options, expects_xml=format == "xml")
    job = Job(tagger, request, options, format, column, in_folder, rename_tag, wanted, shown)
    return job, plan_routes(files, output, format)


def _check_wanted(tagger: Tagger, wanted: OutputOptions) -> None:
    if wanted.per_row:
        kept_tags(pipeline_of(tagger), wanted.keep)
    for name in wanted.fields:
        if name in FURTHER_COLUMNS and name not in pipeline_of(tagger).column_names:
            raise OptionError(f"the model has no {name} column. For English, use -m en.")


def _column_to_show(
    tagger: Tagger, column: str | None, request: Request, wanted: OutputOptions
) -> str | None:
    """What --column asks of a whole-text model. A model of one column has nothing else to show."""
    given, known = column or "", pipeline_of(tagger).column_names
    column = _NUMBERED_COLUMNS.get(given, given.lower())
    if column not in ("morph", *FURTHER_COLUMNS) or not pipeline_of(tagger).further_columns:
        return None
    if column == "upos" or (column == "morph" and "feats" not in known):
        return None
    if given.isdecimal():  # which may be the input's, and then is of no concern here
        return column if column in known else None
    if column != "morph" and column not in known:
        raise OptionError(f"the model has no {column} column. It has {listed(known[1:])}.")
    if wanted.per_row:
        raise OptionError("--per-row counts the model's own tags. Leave out --column.")
    if request.nbest or "confidence" in request.columns:
        notice(f"--confidence and --nbest are about upos, not {column}")
    return column


def _format_holding(
    request: Request, wanted: OutputOptions, asked: str | None, is_table: bool
) -> str | None:
    """A format that holds all that is to be written; None leaves the choice to each input."""
    holding = {
        "--per-row": ROW_FORMATS * wanted.per_row,
        "--nbest": ("jsonl",) * bool(request.nbest),
        "--separator": ("slash",) * bool(wanted.separator),
        "--fields": (*_WITH_FIELDS, "slash") * bool(wanted.fields),
        "--confidence": ("jsonl", *_WITH_FIELDS, "conllu") * ("confidence" in request.columns),
    }
    needs = {flag: [*dict.fromkeys(able)] for flag, able in holding.items() if able}
    if not needs or (asked is None and is_table and not {"--nbest", "--separator"} & {*needs}):
        return asked  # a table's own default has room for the others
    format = asked or next(iter(needs.values()))[0]
    for flag, able in needs.items():
        if format not in able:
            raise OptionError(
                f"the {format} format cannot hold {flag}. Use --output-format {' or '.join(able)}."
            )
    return format


def open_tables(
    files: list[InputFile],
    options: ReadOptions,
    progress: Progress | None,
    needs_names: Callable[[InputFile], bool],
    keeps_texts: bool = False,
) -> Iterator[tuple[InputFile, "TextTable | None"]]:
    """Each file as a table of texts, or None if it is empty."""
    from hmmtag.io.tables import open_table

    name = options.text_column or ""
    for document in open_files(files, options, tagged=False, progress=progress):
        file = document.file
        if document.format == "parquet":
            from hmmtag.io.parquet_table import ParquetTable

            with ExitStack() as stack:
                yield file, ParquetTable(document, name, stack, keeps_texts)
        elif document.reading.head:
            yield file, open_table(document, name, options.encoding, needs_names(file), keeps_texts)
        else:
            yield file, None


def cut_part(part: "TextTable", options: ReadOptions) -> Iterator[Callable[[], Block]]:
    """For each block of some rows of a table, what gives it."""

    def in_table(cut: Callable[[], Block]) -> Block:
        block = cut()
        block.table = part
        return block

    new_splitter = partial(options.splitter, options.format == "lines")
    return (partial(in_table, cut) for cut in cut_texts([part.texts()], new_splitter, part.error))


@contextmanager
def placing_errors(block: Block) -> Iterator[None]:
    """Name the file and line of a sentence that the model cannot tag."""
    try:
        yield
    except NoPathError as error:
        first, end = block.first_words[error.sentence : error.sentence + 2]
        raise block.error(min(first + error.position, end - 1), str(error)) from None
