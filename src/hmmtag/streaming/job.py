"""From files to files, a batch at a time: read, tag, write."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from hmmtag.corpus import Writer, open_output
from hmmtag.corpus.files import Paths, find_files
from hmmtag.corpus.formats.registry import FORMATS
from hmmtag.corpus.reading import Document, ReadOptions, open_documents
from hmmtag.corpus.source import NAMED_COLUMNS
from hmmtag.corpus.writing import format_of_path
from hmmtag.errors import HmmtagError
from hmmtag.sentence import Sentence
from hmmtag.streaming.routes import Route, names_folder, plan_routes
from hmmtag.streaming.workers import Workers
from hmmtag.tagger import new_splitter
from hmmtag.types import Progress

if TYPE_CHECKING:
    from hmmtag.streaming.annotation import Annotator


@dataclass(frozen=True)
class Job:
    """Tagging files, or with no annotator just converting them, in memory that does not grow."""

    annotator: "Annotator | None"
    options: ReadOptions
    format: str | None  # None follows each input's
    column: str | None  # of CoNLL-U output
    in_folder: bool
    rename_tags: Callable[[list[str]], list[str]] | None

    def run(self, routes: list[Route], jobs: int = 1, progress: Progress | None = None) -> None:
        """Each output file appears whole or not at all."""
        files = [file for route in routes for file in route.files]
        targets = {file: route.output for route in routes for file in route.files}
        format, cite_source = self.format, len(files) > 1 and not self.in_folder
        options = self.options
        if self.annotator:
            options = replace(options, splitter=partial(new_splitter, self.annotator.tagger))
        with _Output() as sink, Workers(self.annotator, self.column, jobs) as workers:
            if not self.in_folder:
                sink.open(routes[0].output)
            for document in open_documents(files, options, tagged=False, progress=progress):
                chosen = format or self._default_format(document)
                if self.in_folder:
                    workers.then(partial(sink.open_in_folder, str(targets[document.file])))
                elif document.reading.head:
                    format = chosen  # the first file with any text decides for the whole stream
                if FORMATS[document.format].cut and (tagger := workers.passage_tagger(chosen)):
                    work = partial(tagger, document.file.name, cite_source)
                    take = partial(workers.submit_passage, work, partial(sink.append, chosen))
                    document.read_in_passages(take, workers.drain)
                else:
                    submit = partial(self._submit, workers, sink, chosen, cite_source)
                    self._for_output(document, chosen).read_in_batches(submit, workers.drain)
                if self.in_folder:
                    workers.then(sink.close)

    def _default_format(self, document: Document) -> str:
        if document.format in ("conllu", "columns", "jsonl"):
            return document.format
        has_spaces = document.format == "text" and self.annotator and self.annotator.joins_at_spaces
        return "columns" if has_spaces else "slash"

    def _for_output(self, document: Document, format: str) -> Document:
        """CoNLL-U has several columns, and the output decides which of them must hold tags."""
        if document.format == "conllu" == format:
            return document.with_tags(self.column, self.rename_tags is not None)
        if document.format == "conllu" and not self.annotator:
            return document.with_tags(document.reading.column, FORMATS[format].has_tags)
        return document

    def _submit(
        self,
        workers: Workers,
        sink: "_Output",
        format: str,
        cite_source: bool,
        batch: list[Sentence],
    ) -> None:
        for sentence in batch:
            sentence.cite_source = cite_source
            if self.rename_tags and sentence.tags:
                sentence.tags = self.rename_tags(sentence.tags)
        workers.submit(format, partial(sink.append, format), batch)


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
        format, column = annotator.choose_format(format), column or annotator.column
        options = replace(options, column=None)  # the input's own tags are not needed
    elif column not in NAMED_COLUMNS:
        column = None  # a number or a header says where tags come from, not where they go
    job = Job(annotator, options, format, column, in_folder, rename_tags)
    return job, plan_routes(files, output, format)


class _Output(contextlib.ExitStack):
    """The output now open. With several jobs it lags behind the file being read."""

    _stream: BinaryIO
    _writer: Writer | None

    def open(self, path: str | None) -> None:
        self._stream, self._writer = self.enter_context(open_output(path)), None

    def open_in_folder(self, path: str) -> None:
        try:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise HmmtagError(f"{path}: cannot write: {error.strerror}") from error
        self.open(path)

    def append(self, format: str, rendered: bytes) -> None:
        self._writer = self._writer or Writer(self._stream, format)
        self._writer.append(rendered)
