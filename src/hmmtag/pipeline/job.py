"""From files to files, a block at a time: read, annotate, write."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hmmtag.core.block import Block
from hmmtag.core.parallel import OrderedPool
from hmmtag.errors import NoPathError, OptionError, listed, notice
from hmmtag.io.files import InputFile, Paths, find_files
from hmmtag.io.formats.conllu import conllu_column, first_tag_column
from hmmtag.io.formats.registry import FORMATS, TABLE_FORMATS
from hmmtag.io.output import Heading, Output, Route, format_of_path, names_folder, plan_routes
from hmmtag.io.reading import Document, ReadOptions, open_documents, open_files
from hmmtag.io.source import NAMED_COLUMNS, Reading, Target
from hmmtag.pipeline.tagger import Request, Tagger, annotate_block, further_columns, joins_at_spaces
from hmmtag.tokenize.texts import cut_texts
from hmmtag.types import Progress

if TYPE_CHECKING:
    from hmmtag.io.tables import TextTable


@dataclass(frozen=True)
class Job:
    """Tagging files, or with no tagger just converting them, in memory that does not grow."""

    tagger: Tagger | None
    request: Request  # besides the columns that the format has room for
    options: ReadOptions
    format: str | None  # None follows each input's
    column: str | None  # of CoNLL-U output; None follows the tags
    in_folder: bool
    rename_tag: Callable[[str], str] | None

    def run(self, routes: list[Route], jobs: int = 1, progress: Progress | None = None) -> None:
        """Each output file appears whole or not at all."""
        with Output() as output, OrderedPool(jobs) as pool:
            _Run(self, routes, output, pool).run(progress)

    def process(self, target: Target, block: Block) -> Any:
        """All that is done to a block between reading and the output, on any thread."""
        format = FORMATS[target.format]
        if self.tagger:
            request = self.request._replace(columns=(*self.request.columns, *format.columns))
            try:
                annotate_block(self.tagger, block, request)
            except NoPathError as error:
                first, end = block.first_words[error.sentence : error.sentence + 2]
                raise block.error(min(first + error.position, end - 1), str(error)) from None
        assert format.write is not None
        return format.write(block, target)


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
            for document in open_files(files, options, tagged=False, progress=progress):
                with ExitStack() as stack:
                    self._write_table(document.file, self._open_table(document, stack))
        if not self._job.in_folder:
            self._finish(self._format or "slash")

    def _open_table(self, document: Document, stack: ExitStack) -> "TextTable | None":
        """None for an empty file."""
        from hmmtag.io.tables import open_table

        name, encoding = self._job.options.text_column or "", self._job.options.encoding
        if document.format == "parquet":
            from hmmtag.io.formats.parquet import ParquetTable

            return ParquetTable(document, name, stack)
        needs_names = self._format_for(document.file, "jsonl") != "jsonl"
        return open_table(document, name, encoding, needs_names) if document.reading.head else None

    def _write_document(self, document: Document) -> None:
        job, file, is_empty = self._job, document.file, not document.reading.head
        format = self._format_for(file, self._format_like(document))
        target, done = self._begin(file, format, None if is_empty else self._heading(file)), 0

        def submit(block: Block) -> None:
            nonlocal done
            if not done and block.fields and block.fields[0] and format in TABLE_FORMATS:
                notice(
                    f"{file.name}: left out {listed([*block.fields[0]])}. "
                    "To keep them, write .jsonl, or tag with --text-column."
                )
            block.sentences_before, done = done, done + len(block)
            if tags := block.columns.get("tag"):
                if job.rename_tag:
                    tags = block.columns["tag"] = tags.renamed(job.rename_tag)
                if self._column is None and not block.conllu:
                    self._column = conllu_column(None, tags.tolist())
            own = target._replace(column=job.column if block.conllu else self._column)
            self._pool.submit(partial(job.process, own, block), self._output.append)

        if not is_empty:
            document = replace(document, reading=self._reading_for(document, format))
            document.read_blocks(submit, self._pool.drain)
        if job.in_folder:
            self._finish(format)

    def _write_table(self, file: InputFile, table: "TextTable | None") -> None:
        job, format = self._job, self._format_for(file, table.format if table else "jsonl")
        target = self._begin(file, format, self._heading(file, table) if table else None)
        new_splitter = partial(job.options.splitter, job.options.format == "lines")

        def process(part: "TextTable", cut: Callable[[], Block]) -> Any:
            block = cut()
            block.table = part
            return job.process(target, block)

        def submit(part: "TextTable") -> None:
            for cut in cut_texts([part.texts()], new_splitter, part.error):
                self._pool.submit(partial(process, part, cut), self._output.append)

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
        return Target(format, self._column, file.name if self._joins_files else None)

    def _finish(self, format: str) -> None:
        self._pool.then(partial(self._output.finish, format, self._heading(None)))

    def _heading(self, file: InputFile | None, table: "TextTable | None" = None) -> Heading:
        job = self._job
        further = (*further_columns(job.tagger), *job.request.columns) if job.tagger else ()
        others = (table.names, table.types) if table else ()
        return Heading(file.name if file else "", self._joins_files, further, *others)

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
        tagger = self._job.tagger
        is_cut_here = document.format in ("text", "lines")
        return "columns" if is_cut_here and tagger and joins_at_spaces(tagger) else "slash"

    def _reading_for(self, document: Document, format: str) -> Reading:
        """The output decides whether the input must have tags, and which."""
        job, reading, has_tags = self._job, document.reading, FORMATS[format].has_tags
        if document.format == "conllu" == format:
            return replace(reading, column=job.column, tagged=job.rename_tag is not None)
        if document.format == "conllu" and not job.tagger:
            column = reading.column or first_tag_column(reading)
            return replace(reading, column=column, tagged=has_tags)
        keeps_tags = has_tags and not job.tagger
        return replace(reading, keeps_tags=keeps_tags, keeps_markup=format == "columns")


def plan_job(
    paths: Paths,
    output: str | None,
    options: ReadOptions,
    format: str | None,
    *,
    tagger: Tagger | None = None,
    request: Request | None = None,
    rename_tag: Callable[[str], str] | None = None,
) -> tuple[Job, list[Route]]:
    """`output` is a file, a folder that gets a file for each input, or None for standard output.

    `format` is by default what the output's suffix asks for, or else follows the input's.
    """
    files, request = find_files(paths), request or Request()
    in_folder = names_folder(output, files)
    format = format or (None if in_folder else format_of_path(output))
    column = options.column
    if tagger:
        is_table = options.text_column is not None and not request.nbest
        if format or not is_table:  # a table's own default has room for --confidence
            format = _format_holding(request, format)
        column = column or conllu_column(tagger.column, tagger.tags)
        options = replace(options, column=None)  # the input's own tags are not needed
    elif column not in NAMED_COLUMNS:
        column = None  # a number or a header says where tags come from, not where they go
    job = Job(tagger, request, options, format, column, in_folder, rename_tag)
    return job, plan_routes(files, output, format)


def _format_holding(request: Request, asked: str | None) -> str | None:
    """A format that holds all that is to be written; None if any with tags will do."""
    if request.nbest:
        what, able = "--nbest", ["jsonl"]
    elif "confidence" in request.columns:
        what, able = "--confidence", ["jsonl", "columns", "conllu", "csv", "parquet"]
    else:
        return asked
    if asked not in (None, *able):
        raise OptionError(
            f"the {asked} format cannot hold {what}. Use --output-format {' or '.join(able)}."
        )
    return asked or able[0]
