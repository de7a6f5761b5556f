"""From files to files, a batch at a time: read, tag, write."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from hmmtag.core.sentence import Sentence
from hmmtag.errors import listed, notice
from hmmtag.io.files import InputFile, Paths, find_files
from hmmtag.io.formats.conllu import conllu_column, first_tag_column
from hmmtag.io.formats.registry import FORMATS
from hmmtag.io.formats.sentence_ids import SentenceIds
from hmmtag.io.reading import Document, ReadOptions, open_documents
from hmmtag.io.source import NAMED_COLUMNS
from hmmtag.io.writing import TABLE_FORMATS, format_of_path
from hmmtag.pipeline.output import Heading, Output
from hmmtag.pipeline.passages import PassageTagger
from hmmtag.pipeline.routes import Route, names_folder, plan_routes
from hmmtag.pipeline.tasks import RowTask, SentenceTask, Target, Tools
from hmmtag.pipeline.workers import Workers
from hmmtag.types import Progress

if TYPE_CHECKING:
    from hmmtag.io.tables.rows import Rows, TextTable
    from hmmtag.pipeline.annotation import Annotator


@dataclass(frozen=True)
class Job:
    """Tagging files, or with no annotator just converting them, in memory that does not grow."""

    annotator: "Annotator | None"
    options: ReadOptions
    format: str | None  # None follows each input's
    column: str | None  # of CoNLL-U output; None follows the tags
    in_folder: bool
    rename_tags: Callable[[list[str]], list[str]] | None

    def run(self, routes: list[Route], jobs: int = 1, progress: Progress | None = None) -> None:
        """Each output file appears whole or not at all."""
        tools = Tools(self.annotator, self.options.splitter)
        with Output() as output, Workers(tools, output.append, jobs) as workers:
            _Run(self, routes, tools, output, workers).run(progress)


class _Run:
    def __init__(
        self, job: Job, routes: list[Route], tools: Tools, output: Output, workers: Workers
    ) -> None:
        self._job, self._tools, self._output, self._workers = job, tools, output, workers
        self._files = [file for route in routes for file in route.files]
        self._routes = {file: route for route in routes for file in route.files}
        self._joins_files = len(self._files) > 1 and not job.in_folder
        self._format, self._column = job.format, job.column
        self._passage_tagger = cache(partial(PassageTagger.of, tools))
        if not job.in_folder:
            output.open(routes[0].output, SentenceIds(joins_files=self._joins_files))

    def run(self, progress: Progress | None) -> None:
        options = self._job.options
        if options.text_column is None:
            for document in open_documents(self._files, options, tagged=False, progress=progress):
                self._write_document(document)
        else:
            from hmmtag.io.tables.opening import open_tables

            def needs_names(file: InputFile) -> bool:
                return self._format_for(file, "jsonl") != "jsonl"

            for table in open_tables(self._files, options, needs_names, progress):
                self._write_table(table)
        if not self._job.in_folder:
            self._finish(self._format or "slash")

    def _write_document(self, document: Document) -> None:
        file, is_empty = document.file, not document.reading.head
        format = self._format_for(file, self._format_like(document))
        target = self._begin(file, format, None if is_empty else self._heading(file))
        tagger = FORMATS[document.format].cut and self._passage_tagger(format, self._column)
        if tagger and not is_empty:
            work, submit = partial(tagger, file.name, target), self._workers.submit_to_thread
            document.read_in_passages(lambda cut: submit(partial(work, cut)), self._workers.drain)
        elif not is_empty:
            self._write_sentences(self._for_output(document, format), target)
        if self._job.in_folder:
            self._finish(format)

    def _write_sentences(self, document: Document, target: Target) -> None:
        done, rename = 0, self._job.rename_tags

        def submit(batch: list[Sentence]) -> None:
            nonlocal done
            for sentence in batch:
                sentence.cite_source = self._joins_files
                if rename and sentence.tags:
                    sentence.tags = rename(sentence.tags)
            if not done and batch[0].fields and target.format in TABLE_FORMATS:
                notice(
                    f"{document.file.name}: left out {listed([*batch[0].fields])}. "
                    "To keep them, write .jsonl, or tag with --text-column."
                )
            column = self._column
            if column is None and document.format != "conllu":
                tags = [tag for sentence in batch for tag in sentence.tags or ()]
                column = self._column = conllu_column(None, tags) if tags else None
            elif document.format == "conllu":
                column = self._job.column
            self._workers.submit(SentenceTask(target._replace(column=column), batch, done))
            done += len(batch)

        document.read_in_batches(submit, self._workers.drain)

    def _write_table(self, table: "TextTable") -> None:
        annotator, file, names = self._job.annotator, table.file, table.names
        format = self._format_for(file, table.format)
        heading = self._heading(file)._replace(others=names or (), other_types=table.types)
        target = self._begin(file, format, None if names is None else heading)
        if names and format == "slash":
            notice(f"{file.name}: the slash format has no room for {listed(names)}")

        def submit(rows: "Rows") -> None:
            task = RowTask(target, rows, names or (), self._job.options.format == "lines")
            if format == "parquet" and annotator and annotator.plain_decoder:
                self._workers.submit_to_thread(partial(task.run, self._tools))
            else:
                self._workers.submit(task)

        table.read(submit, self._workers.drain)
        if self._job.in_folder:
            self._finish(format)

    def _begin(self, file: InputFile, format: str, heading: Heading | None) -> Target:
        """`heading` is None for an empty file. The first other one decides a stream's format."""
        if self._job.in_folder:
            route = self._routes[file]
            ids = SentenceIds(route.id_prefix)
            self._workers.then(partial(self._output.open_in_folder, str(route.output), ids))
        elif heading:
            self._format = format
        if heading:
            self._workers.then(partial(self._output.start, format, heading))
        return Target(format, self._column, file.name if self._joins_files else None)

    def _finish(self, format: str) -> None:
        self._workers.then(partial(self._output.start_if_empty, format, self._heading(None)))
        self._workers.then(self._output.close)

    def _heading(self, file: InputFile | None) -> Heading:
        further = self._job.annotator.further if self._job.annotator else ()
        return Heading(file.name if file else "", self._joins_files, further)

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
        annotator = self._job.annotator
        is_cut_here = document.format in ("text", "lines")
        return "columns" if is_cut_here and annotator and annotator.joins_at_spaces else "slash"

    def _for_output(self, document: Document, format: str) -> Document:
        """The output decides whether the input must have tags, and which."""
        job, has_tags = self._job, format in TABLE_FORMATS or FORMATS[format].has_tags
        if document.format == "conllu" == format:
            return document.read_with(column=job.column, tagged=job.rename_tags is not None)
        if document.format == "conllu" and not job.annotator:
            column = document.reading.column or first_tag_column(document.reading)
            return document.read_with(column=column, tagged=has_tags)
        keeps_tags = has_tags and not job.annotator
        return document.read_with(keeps_tags=keeps_tags, keeps_markup=format == "columns")


def plan_job(
    paths: Paths,
    output: str | None,
    options: ReadOptions,
    format: str | None,
    *,
    annotator: "Annotator | None" = None,
    rename_tags: Callable[[list[str]], list[str]] | None = None,
) -> tuple[Job, list[Route]]:
    """`output` is a file, a folder that gets a file for each input, or None for standard output.

    `format` is by default what the output's suffix asks for, or else follows the input's.
    """
    files = find_files(paths)
    in_folder = names_folder(output, files)
    format = format or (None if in_folder else format_of_path(output))
    column = options.column
    if annotator:
        is_table = options.text_column is not None and not annotator.nbest
        if format or not is_table:  # a table's own default has room for --confidence
            format = annotator.choose_format(format)
        column = column or annotator.column
        options = replace(options, column=None)  # the input's own tags are not needed
    elif column not in NAMED_COLUMNS:
        column = None  # a number or a header says where tags come from, not where they go
    job = Job(annotator, options, format, column, in_folder, rename_tags)
    return job, plan_routes(files, output, format)
