"""Searching files, a block at a time, and the tables of what is found."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core.block import Block
from hmmtag.core.columns import Strings
from hmmtag.core.parallel import OrderedPool
from hmmtag.errors import OptionError, notice
from hmmtag.io.files import InputFile
from hmmtag.io.formats.registry import JSONL, Format
from hmmtag.io.output import Output
from hmmtag.io.reading import Document, ReadOptions, open_documents, say_no_words
from hmmtag.io.sink import Heading
from hmmtag.io.source import Rows, Target
from hmmtag.jobs.job import cut_part, open_tables, placing_errors
from hmmtag.pipeline.finding import find_in_block, query_for
from hmmtag.search.pattern import Pattern
from hmmtag.search.query import TAG_COLUMNS, Matches, Query
from hmmtag.types import Progress

if TYPE_CHECKING:
    from hmmtag.io.tables import TextTable


@dataclass
class Results(ABC):
    """What becomes of the matches. `prepare` runs on any thread, and the rest in order."""

    output: Output
    format: Format
    context: int  # words
    files: list[InputFile]
    is_of_tables: bool

    needs_lemmas = True

    @property
    def needs_names(self) -> bool:
        """Of a table's other columns, before its first row."""
        return False

    def begin(self, file: InputFile, table: "TextTable | None") -> None:  # noqa: B027
        """Before a file's first block."""

    def look_at(self, part: "TextTable") -> None:  # noqa: B027
        """Before some rows of a table are searched."""

    @abstractmethod
    def prepare(self, matches: Matches) -> Any: ...

    def add(self, prepared: Any) -> None:
        self.output.append(prepared)

    def finish(self) -> None:  # noqa: B027
        """After the last block."""

    def _write(self, rows: Rows, source: str | None = None) -> Any:
        assert self.format.write_rows
        return self.format.write_rows(rows, Target(source=source))


class MatchTable(Results):
    """A row a match: where it is, or its row's other cells; and then the match in its context."""

    @property
    def needs_names(self) -> bool:
        return self.format is not JSONL

    def begin(self, file: InputFile, table: "TextTable | None") -> None:
        self.output.begin(self.format, self._heading._replace(source=file.name).beside(table))

    def prepare(self, matches: Matches) -> Any:
        block, only = matches.block, np.zeros(len(matches), np.int64)
        lemmas = Strings.of([""]).take(only) if matches.lemmas is None else matches.lemmas
        columns: list[Any] = [*matches.in_context(self.context), lemmas]
        if not block.table:
            columns[:0] = Strings.of([block.source]).take(only), block.lines()[matches.firsts]
        rows = Rows(dict(zip(self._heading.ours, columns, strict=True)), block.table, matches.rows)
        return self._write(rows, block.table.source if self._heading.cites_source else None)

    def finish(self) -> None:
        self.output.finish(self.format, self._heading)

    @property
    def _heading(self) -> Heading:
        ours = [*("file", "line") * (not self.is_of_tables), "left", "match", "right", "lemma"]
        return Heading("", self.is_of_tables and len(self.files) > 1, ours, is_shown=True)


@dataclass
class CountTable(Results):
    """A row for each lemma, the commonest first. Words stand in where there are no lemmas."""

    _counts: Counter[str] = field(default_factory=Counter)

    def prepare(self, matches: Matches) -> list[str]:
        lemmas = matches.lemmas
        return (matches.of_words(matches.block.forms) if lemmas is None else lemmas).tolist()

    def add(self, prepared: list[str]) -> None:
        self._counts.update(prepared)

    def ranked(self) -> tuple[list[str], list[int]]:
        lemmas = sorted(sorted(self._counts), key=self._counts.__getitem__, reverse=True)
        return lemmas, [*map(self._counts.__getitem__, lemmas)]

    def finish(self) -> None:
        lemmas, counts = self.ranked()
        columns = {"lemma": Strings.of(lemmas), "count": np.array(counts, np.int64)}
        self.output.begin(self.format, Heading(ours=[*columns], is_shown=True))
        self.output.append(self._write(Rows(columns)))


class Search:
    """With `trusts_tags`, the model tags only the input that has no tags of its own."""

    def __init__(
        self, pattern: Pattern, tagger: Tagger, trusts_tags: bool, results: Results
    ) -> None:
        self._pattern, self._tagger, self._trusts_tags = pattern, tagger, trusts_tags
        self._results, self._count = results, 0
        self._corpus_queries: dict[tuple[str, ...], Query] = {}  # by the columns that there are
        self._corpus_tags: dict[str, set[str]] = {name: set() for name in (*TAG_COLUMNS, "feats")}

    def run(self, options: ReadOptions, jobs: int, progress: Progress | None) -> int:
        """The number of matches. It is for the caller to `finish` the results."""
        files, results = self._results.files, self._results
        with OrderedPool(jobs) as self._pool:
            if options.text_column is None:
                for document in open_documents(files, options, tagged=False, progress=progress):
                    self._search_document(document)
            else:
                for file, table in open_tables(
                    files, options, progress, lambda _: results.needs_names
                ):
                    if table:
                        results.begin(file, table)
                        table.read(partial(self._search_part, options), self._pool.drain)
        if not self._count:
            self._explain_no_match()
        return self._count

    @cached_property
    def _query(self) -> Query:
        """For the model. A corpus may have tags that it lacks, so this waits for untagged text."""
        return query_for(pipeline_of(self._tagger), self._pattern)

    def _search_document(self, document: Document) -> None:
        def search(block: Block) -> None:
            if self._trusts_tags and "tag" in block.columns:
                self._submit(self._in_corpus, self._fit_to_corpus(block), lambda: block)
            else:
                block.columns.clear()
                self._submit(self._in_text, self._query, lambda: block)

        if not document.reading.head:
            say_no_words(document)
            return
        has_own_tags = self._trusts_tags and not (document.format and document.format.is_raw)
        document = document.with_own_tags() if has_own_tags else document.reading_with(column=None)
        self._results.begin(document.file, None)
        document.read_blocks(search, self._pool.drain)

    def _search_part(self, options: ReadOptions, part: "TextTable") -> None:
        self._results.look_at(part)
        for cut in cut_part(part, options):
            self._submit(self._in_text, self._query, cut)

    def _submit(
        self, find: Callable[[Query, Block], Matches], query: Query, cut: Callable[[], Block]
    ) -> None:
        def work() -> tuple[int, Any]:
            matches = find(query, cut())
            return len(matches), self._results.prepare(matches) if matches else None

        def deliver(result: tuple[int, Any]) -> None:
            if result[0]:
                self._count += result[0]
                self._results.add(result[1])

        self._pool.submit(work, deliver)

    def _in_text(self, query: Query, block: Block) -> Matches:
        with placing_errors(block):
            return find_in_block(
                pipeline_of(self._tagger), query, block, self._results.needs_lemmas
            )

    def _in_corpus(self, query: Query, block: Block) -> Matches:
        matches = query.find(block, block.columns)
        if "lemma" in block.columns and self._results.needs_lemmas:
            matches.lemmas = matches.of_words(block.columns["lemma"])
        return matches

    def _fit_to_corpus(self, block: Block) -> Query:
        """A corpus with just one column of tags does not say their kind, so either name will do."""
        columns = block.columns
        if "upos" not in columns and "xpos" not in columns:
            columns["upos"] = columns["xpos"] = columns["tag"]
        for name in self._corpus_tags.keys() & columns.keys():
            self._corpus_tags[name].update(columns[name].names)
        if (names := tuple(columns)) not in self._corpus_queries:
            self._corpus_queries[names] = Query(self._pattern, names, owner=block.source)
        return self._corpus_queries[names]

    def _explain_no_match(self) -> None:
        """A tag that the model lacks is an error. A small corpus may just happen to lack one."""
        if not self._corpus_queries:
            _ = self._query  # even if there was no text
            return
        try:
            names = {name for names in self._corpus_queries for name in names}
            Query(self._pattern, names, lambda name: sorted(self._corpus_tags[name]), "the corpus")
        except OptionError as error:
            cause = str(error).partition("\n")[0]
            notice(f"{cause} To tag it anew, give -m.")
