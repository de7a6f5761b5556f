"""From files to files, a block at a time: read, annotate, write. planning.py decides how."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtag.api.tagger import pipeline_of
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.core.parallel import OrderedPool
from hmmtag.errors import NoPathError, listed, notice
from hmmtag.io.files import InputFile
from hmmtag.io.formats.conllu import conllu_column, morph_tags, tags_by_name
from hmmtag.io.formats.registry import CSV, JSONL, LINES, SLASH, Format
from hmmtag.io.output import Output, Route
from hmmtag.io.reading import Document, ReadOptions, open_documents, open_files, say_no_words
from hmmtag.io.sink import Heading
from hmmtag.io.source import FURTHER_COLUMNS, WORD_COLUMNS, Target
from hmmtag.jobs.per_row import row_columns, summarise_rows
from hmmtag.jobs.planning import Job, as_read_for, format_in_folder, keeps_markup, usual_output
from hmmtag.jobs.slips import Slips
from hmmtag.tokenize.texts import cut_texts
from hmmtag.types import Progress

if TYPE_CHECKING:
    from hmmtag.io.tables import TextTable


def run_job(job: Job, routes: list[Route], jobs: int = 1, progress: Progress | None = None) -> None:
    """Each output file appears whole or not at all."""
    with Output() as output, OrderedPool(jobs) as pool:
        _Run(job, routes, output, pool).run(progress)


def _process(job: Job, format: Format, target: Target, block: Block) -> Any:
    """All that is done to a block between reading and the output, on any thread."""
    if job.tagger:
        # A number names a column of the output only in CoNLL-U. Elsewhere it is about the input.
        names_input = (job.column or "").isdecimal() and not format.tag_column
        as_tags = None if names_input else job.column_as_tags
        wanted = target.fields or format.columns
        parts = ("upos", "feats") if as_tags == "morph" else (as_tags,) if as_tags else ()
        request = job.request._replace(columns=(*job.request.columns, *wanted, *parts))
        with placing_errors(block):
            pipeline_of(job.tagger).run(block, request)
        if target.fields:
            block.columns = pipeline_of(job.tagger).named_columns(block)
        if as_tags:  # in CoNLL-U that was read, only the named column changes
            _use_as_tags(block, as_tags, () if target.keeps_markup and block.conllu else wanted)
    assert format.write
    return format.write(block, target)


def _process_rows(job: Job, format: Format, target: Target, part: "TextTable") -> Any:
    """The same for --per-row, where a text may fill several blocks."""
    assert format.write_rows and job.tagger
    blocks = (cut() for cut in cut_part(part, job.options))
    rows = summarise_rows(job.tagger, job.request, job.wanted.keep, part, blocks)
    return format.write_rows(rows, target)


def _use_as_tags(block: Block, column: str, wanted: Sequence[str]) -> None:
    known = block.columns
    tags = morph_tags(known["upos"], known["feats"]) if column == "morph" else known[column]
    known["tag"] = tags if isinstance(tags, Labels) else tags.as_labels()
    for name in {*FURTHER_COLUMNS} - {*wanted}:
        known.pop(name, None)


def _column_of_tags(block: Block) -> str:
    """Of CoNLL-U: the one that the input has them in too, or else where they look right."""
    tags, known = block.columns["tag"].tolist(), block.columns
    same = [name for name in ("upos", "xpos") if name in known and known[name].tolist() == tags]
    return conllu_column(same[0] if same else None, tags)


def _fill_columns(block: Block, names: Sequence[str], tag_column: str | None) -> None:
    """In converting, a word that lacks one of the columns to be written gets _."""
    if tag_column and "tag" in block.columns:
        block.columns = tags_by_name(block.columns["tag"], tag_column) | block.columns
    blank = Labels(np.zeros(block.word_count, np.intc), ("_",))
    for name in filter(FURTHER_COLUMNS.__contains__, names):
        block.columns.setdefault(name, blank.as_strings() if name == "lemma" else blank)


class _Run:
    """The first input decides a stream's format and columns, and its CoNLL-U column of tags."""

    def __init__(self, job: Job, routes: list[Route], output: Output, pool: OrderedPool) -> None:
        self._job, self._output, self._pool = job, output, pool
        self._files = [file for route in routes for file in route.files]
        self._routes = {file: route for route in routes for file in route.files}
        self._joins_files = len(self._files) > 1 and not job.in_folder
        self._format, self._column = job.format, job.column
        self._further: tuple[str, ...] | None = None  # the columns of the table being written
        self._slips = Slips(pipeline_of(job.tagger).model if job.tagger else None, job.options)
        if job.tagger:
            self._further = (*pipeline_of(job.tagger).further_columns, *job.request.columns)
        if not job.in_folder:
            output.open(routes[0].output, joins_files=self._joins_files)

    def run(self, progress: Progress | None) -> None:
        job, files = self._job, self._files
        if job.options.text_column is None:
            for document in open_documents(files, job.options, tagged=False, progress=progress):
                self._write_document(document)
        else:

            def needs_names(file: InputFile) -> bool:
                return self._format_for(file, JSONL) is not JSONL

            per_row = job.wanted.per_row
            for file, table in open_tables(files, job.options, progress, needs_names, per_row):
                self._write_table(file, table)
        if not job.in_folder:
            self._finish(self._format or (CSV if job.wanted.per_row else SLASH))

    def _write_document(self, document: Document) -> None:
        job, file = self._job, document.file
        format = self._format_for(file, usual_output(job, document))
        has_markup, told, done = keeps_markup(document, format), set[str](), 0
        target: Target | None = None
        self._open(file)
        self._slips.begin(file.name, document.format)

        def begin(block: Block | None) -> Target:
            """A table's header waits for the first block, to see which columns the input has."""
            if self._further is None:
                known = (
                    FURTHER_COLUMNS if block and block.conllu else block.columns if block else ()
                )
                self._further = tuple(name for name in FURTHER_COLUMNS if name in known)
            heading = self._heading(file)._replace(is_one_text=True, keeps_markup=has_markup)
            own = self._begin(format, heading)._replace(keeps_markup=has_markup)
            return (
                own._replace(fields=heading.result_names)
                if format.is_table and not job.tagger
                else own
            )

        def submit(block: Block) -> None:
            nonlocal done, target
            target = target or begin(block)
            self._slips.look_at(block)
            block.sentences_before, done = done, done + len(block)
            if left_out := [name for name in self._left_out(block, format) if name not in told]:
                told.update(left_out)
                advice = "To keep them, write .jsonl, or tag with --text-column."
                notice(f"{file.name}: left out {listed(left_out)}. {advice}")
            if not job.tagger:
                self._convert(block, target, format)
            own = target._replace(column=job.column if block.conllu else self._column)
            self._pool.submit(partial(_process, job, format, own, block), self._output.append)

        if document.reading.head:
            as_read_for(job, document, format).read_blocks(submit, self._pool.drain)
            target = target or begin(None)
        else:
            say_no_words(document)
        if job.in_folder:
            self._finish(format)

    def _left_out(self, block: Block, format: Format) -> list[str]:
        """What the input has that the output has no room for, besides what it never has."""
        keys = [*(block.fields[0] or ())] if block.fields and not format.keeps_keys else []
        if self._job.tagger or self._job.wanted.fields or not format.is_table:
            return keys
        further = [name for name in FURTHER_COLUMNS if name in block.columns]
        return keys + [name for name in further if name not in (self._further or ())]

    def _convert(self, block: Block, target: Target, format: Format) -> None:
        if tags := block.columns.get("tag"):
            if self._job.rename_tag:
                block.columns["tag"] = tags.renamed(self._job.rename_tag)
            if self._column is None and not block.conllu:
                self._column = _column_of_tags(block)
        if fields := self._job.wanted.fields:
            _fill_columns(block, fields, None if block.conllu else self._column)
            if "tag" in fields and not tags and not format.is_table:
                raise block.error(0, "no tags to write. Leave tag out of --fields.")
        else:
            _fill_columns(block, target.fields, None)

    def _write_table(self, file: InputFile, table: "TextTable | None") -> None:
        job, format = self._job, self._format_for(file, table.format if table else JSONL)
        self._open(file)

        def process(cut: Callable[[], Block]) -> Any:
            return _process(job, format, target, cut())

        def submit(part: "TextTable") -> None:
            self._slips.look_at_first(cut_part(part, job.options))
            if job.wanted.per_row:
                work = partial(_process_rows, job, format, target, part)
                self._pool.submit(work, self._output.append)
                return
            for cut in cut_part(part, job.options):
                self._pool.submit(partial(process, cut), self._output.append)

        if table:
            self._slips.begin(file.name)
            target = self._begin(format, self._heading(file, table))
            if table.names and not format.keeps_cells:
                notice(
                    f"{file.name}: the {format.name} format has no room for {listed(table.names)}"
                )
            table.read(submit, self._pool.drain)
        if job.in_folder:
            self._finish(format)

    def _open(self, file: InputFile) -> None:
        if self._job.in_folder:
            self._further = self._further if self._job.tagger else None
            self._pool.then(partial(self._output.open_in_folder, self._routes[file]))

    def _begin(self, format: Format, heading: Heading) -> Target:
        """The first input that is not empty decides a stream's format."""
        self._format = self._format if self._job.in_folder else format
        self._pool.then(partial(self._output.begin, format, heading))
        source, wanted = heading.source if self._joins_files else None, self._job.wanted
        return Target(self._column, source, wanted.fields, wanted.separator or "/")

    def _finish(self, format: Format) -> None:
        self._pool.then(partial(self._output.finish, format, self._heading(None)))

    def _heading(self, file: InputFile | None, table: "TextTable | None" = None) -> Heading:
        job = self._job
        result_names = job.wanted.fields or (*WORD_COLUMNS, *(self._further or ()))
        if job.tagger and job.wanted.per_row:
            result_names = row_columns(job.tagger)
        source = file.name if file else ""
        return Heading(
            source, self._joins_files, result_names, has_header_row=job.wanted.per_row
        ).beside(table)

    def _format_for(self, file: InputFile, usual: Format) -> Format:
        if self._format or not self._job.in_folder:
            return self._format or usual
        return format_in_folder(str(self._routes[file].output), usual)


def open_tables(
    files: list[InputFile],
    options: ReadOptions,
    progress: Progress | None,
    needs_names: Callable[[InputFile], bool],
    keeps_texts: bool = False,
) -> Iterator[tuple[InputFile, "TextTable | None"]]:
    """Each file as a table of texts, or None if it is empty."""
    from hmmtag.io.tables import open_table

    for document in open_files(files, options, tagged=False, progress=progress):
        if document.reading.head:
            yield document.file, open_table(document, needs_names(document.file), keeps_texts)
        else:
            say_no_words(document)
            yield document.file, None


def cut_part(part: "TextTable", options: ReadOptions) -> Iterator[Callable[[], Block]]:
    """Divide some rows of a table into blocks. Each is returned as a function that tokenises its
    rows, so that a worker thread does that work."""

    def in_table(cut: Callable[[], Block]) -> Block:
        block = cut()
        block.table = part
        return block

    new_splitter = partial(options.splitter, options.format == LINES.name)
    return (partial(in_table, cut) for cut in cut_texts([part.texts()], new_splitter, part.error))


@contextmanager
def placing_errors(block: Block) -> Iterator[None]:
    """Name the file and line of a sentence that the model cannot tag."""
    try:
        yield
    except NoPathError as error:
        first, end = block.first_words[error.sentence : error.sentence + 2]
        raise block.error(min(first + error.position, end - 1), str(error)) from None
