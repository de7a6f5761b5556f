"""Searching files, a block at a time."""

from collections import deque
from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core.block import Block
from hmmtag.core.parallel import OrderedPool
from hmmtag.errors import OptionError, notice
from hmmtag.io.reading import Document, ReadOptions, open_documents, say_no_words
from hmmtag.jobs.job import cut_part, open_tables, placing_errors
from hmmtag.jobs.results import Results
from hmmtag.jobs.slips import Slips
from hmmtag.pipeline.finding import find_in_block, query_for
from hmmtag.search.matches import Matches, Tokens
from hmmtag.search.phrases import adjectives_follow_in
from hmmtag.search.query import TAG_COLUMNS, Query
from hmmtag.types import Progress

if TYPE_CHECKING:
    from hmmtag.io.tables import TextTable


class _Neighbours:
    """Gives each block's matches the words of the same text in the blocks around it. They wait
    until enough words have followed, or their text has ended."""

    def __init__(self, words: int, deliver: Callable[[Matches], None]) -> None:
        self._words, self._deliver = words, deliver
        self._waiting = deque[Matches]()
        self._before: Tokens = ()
        self._row = 0  # of the text that the last block ended in

    def add(self, matches: Matches) -> None:
        if not len(rows := matches.block.of_each_sentence("row")):
            return
        if rows[0] != self._row:
            self.end_text()
        matches.before, start = self._before, matches.edge(self._words, at_end=False)
        for earlier in self._waiting:
            earlier.after = [*earlier.after, *start]
        while self._waiting and len(self._waiting[0].after) >= self._words:
            self._deliver(self._waiting.popleft())
        if rows[-1] != rows[0]:
            self.end_text()
        self._before = [*self._before, *matches.edge(self._words, at_end=True)][-self._words :]
        self._row = rows[-1]
        self._waiting.extend([matches] * bool(matches))

    def end_text(self) -> None:
        self._before = ()
        while self._waiting:
            self._deliver(self._waiting.popleft())


class Search:
    """With `trusts_tags`, the model tags only the input that has no tags of its own."""

    def __init__(self, tagger: Tagger, trusts_tags: bool, results: Results) -> None:
        self._pattern, self._tagger, self._trusts_tags = results.pattern, tagger, trusts_tags
        self._results, self._count = results, 0
        self._neighbours = _Neighbours(
            results.context or 0, lambda own: results.add(results.prepare(own))
        )
        self._corpus_queries: dict[tuple[str, ...], Query] = {}  # by the columns that there are
        self._corpus_tags: dict[str, set[str]] = {name: set() for name in (*TAG_COLUMNS, "feats")}

    def run(self, options: ReadOptions, jobs: int, progress: Progress | None) -> int:
        """The number of matches. It is for the caller to `finish` the results."""
        files, results = self._results.files, self._results
        self._slips = Slips(pipeline_of(self._tagger).model, options)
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
                        self._slips.begin(file.name)
                        table.read(partial(self._search_part, options), self._pool.drain)
        self._check_tags()
        return self._count

    @cached_property
    def _query(self) -> Query:
        """For the model. A corpus may have tags that it lacks, so this waits for untagged text."""
        return query_for(pipeline_of(self._tagger), self._pattern, self._results.keys)

    def _search_document(self, document: Document) -> None:
        def search(block: Block) -> None:
            if self._trusts_tags and "tag" in block.columns:
                self._submit(self._in_corpus, self._fit_to_corpus(block), lambda: block)
            else:
                block.columns.clear()
                self._slips.look_at(block)
                self._submit(self._in_text, self._query, lambda: block)

        if not document.reading.head:
            say_no_words(document)
            return
        has_own_tags = self._trusts_tags and not (document.format and document.format.is_raw)
        document = document.with_own_tags() if has_own_tags else document.reading_with(column=None)
        self._results.begin(document.file, None)
        self._slips.begin(document.file.name, document.format)
        document.read_blocks(search, self._pool.drain)
        self._pool.then(self._neighbours.end_text)

    def _search_part(self, options: ReadOptions, part: "TextTable") -> None:
        self._results.look_at(part)
        self._slips.look_at_first(cut_part(part, options))
        for cut in cut_part(part, options):
            self._submit(self._in_text, self._query, cut)
        self._pool.then(self._neighbours.end_text)

    def _submit(
        self, find: Callable[[Query, Block], Matches], query: Query, cut: Callable[[], Block]
    ) -> None:
        results = self._results

        def work() -> tuple[Matches, Any]:
            matches = find(query, cut())
            is_ready = (matches or results.needs_every_block) and not results.context
            return matches, results.prepare(matches) if is_ready else None

        def deliver(done: tuple[Matches, Any]) -> None:
            matches, prepared = done
            self._count += len(matches)
            if results.context:
                self._neighbours.add(matches)
            elif prepared is not None:
                results.add(prepared)

        self._pool.submit(work, deliver)

    def _in_text(self, query: Query, block: Block) -> Matches:
        with placing_errors(block):
            return find_in_block(
                pipeline_of(self._tagger), query, block, self._results.needs_lemmas
            )

    def _in_corpus(self, query: Query, block: Block) -> Matches:
        return query.find(block, block.columns)

    def _fit_to_corpus(self, block: Block) -> Query:
        """A corpus with just one column of tags does not say their kind, so either name will do."""
        columns = block.columns
        if "upos" not in columns and "xpos" not in columns:
            columns["upos"] = columns["xpos"] = columns["tag"]
        for name in self._corpus_tags.keys() & columns.keys():
            self._corpus_tags[name].update(columns[name].names)
        if (names := tuple(columns)) not in self._corpus_queries:
            follow = adjectives_follow_in(block, columns.get("upos", columns["tag"]))
            self._corpus_queries[names] = Query(
                self._pattern, names, None, block.source, self._results.keys, follow
            )
        return self._corpus_queries[names]

    def _check_tags(self) -> None:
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
