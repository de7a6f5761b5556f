"""What every tagger can do, whatever its method. Each way in makes blocks for its pipeline."""

import itertools
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice, pairwise
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, TypeVar

from hmmtag.core.archive import encode_record
from hmmtag.core.block import Block
from hmmtag.core.columns import Strings
from hmmtag.core.lists import finished, record_lists, tag_lists
from hmmtag.core.parallel import ordered_map
from hmmtag.errors import NoPathError, notice, shown
from hmmtag.io.atomic import write_atomically
from hmmtag.io.source import FURTHER_COLUMNS
from hmmtag.pipeline.pipeline import Pipeline, Request
from hmmtag.pipeline.row_lemmas import kept_tags, lemmas_by_row
from hmmtag.pipeline.storing import record_of
from hmmtag.tokenize.texts import cut_texts, in_batches
from hmmtag.types import Match, StrPath, TaggedSentence, Token, Word

if TYPE_CHECKING:
    from typing_extensions import Self

DEFAULT_WEIGHT = 10  # of a corrected sentence, against one that the model was trained on
_UNPICKLER = "hmmtag.pickles:read_tagger"  # every pickle holds this path
_BLOCK_SENTENCES = 256  # few enough to stay in the processor's cache

Sentences = Iterable[Iterable[str]]
Result = TypeVar("Result")


class Tagger:
    """A trained model. It never changes, so threads may share it, and it can be pickled."""

    _pipeline: Pipeline
    _origin: tuple[Any, ...] | None = None  # what it was loaded from, as loading.py has it

    @classmethod
    def _of(cls, pipeline: Pipeline) -> "Self":
        tagger = object.__new__(cls)
        tagger._pipeline = pipeline
        return tagger

    @property
    def method(self) -> str:
        return self._pipeline.method

    @property
    def tags(self) -> tuple[str, ...]:
        """The tagset, sorted."""
        return self._pipeline.model.lexicon.tags

    @property
    def column(self) -> str | None:
        """The corpus column that the tags came from, if it is known."""
        return self._pipeline.column

    def knows(self, word: str) -> bool:
        """Whether the word, in this casing, was in the training text."""
        return self._pipeline.model.lexicon.find(word) is not None

    def tag(self, words: Iterable[str]) -> TaggedSentence:
        """[(word, tag), ...] for one sentence that is already split into words."""
        return self._tag_one(words, "viterbi")

    def tag_sents(self, sentences: Sentences, threads: int = 1) -> list[TaggedSentence]:
        """`tag` for many sentences. The result is the same for any number of threads."""
        return self._tag_lists(sentences, threads, "viterbi", as_pairs=True)

    def label_sents(self, sentences: Sentences, threads: int = 1) -> list[list[str]]:
        """`tag_sents` without the words, which is quicker."""
        return self._tag_lists(sentences, threads, "viterbi", as_pairs=False)

    def tag_text(self, text: str) -> list[list[Token]]:
        """Split raw text into sentences and words, and tag them."""
        return [each for block in self._pipeline.run_on_text(text) for each in _tokens(block)]

    def tag_texts(self, texts: Iterable[str | None], threads: int = 1) -> list[list[list[Token]]]:
        """`tag_text` for each text of a list, a pandas or Polars Series, or an Arrow array.

        A missing text gives [].
        """
        tagged: list[list[list[Token]]] = []

        def by_row(block: Block) -> tuple[int, Iterator[tuple[int, list[Token]]]]:
            assert block.rows is not None
            rows = block.of_each_sentence("row").tolist()
            return block.rows.stop, zip(rows, _tokens(block), strict=True)

        for row_count, sentences in self._annotate_texts(in_batches(texts), (), by_row, threads):
            tagged += [[] for _ in range(row_count - len(tagged))]
            for row, sentence in sentences:
                tagged[row].append(sentence)
        return tagged

    def tag_table(self, texts: Iterable[str | None], threads: int = 1) -> Any:
        """A `pyarrow.Table` with a row for each word of the texts. It needs the `arrow` extra.

        Its columns are row (the text's position), sentence, word, tag, start and end. A whole-text
        model adds lemma, upos, xpos and feats, so far as it knows them.
        """
        from hmmtag.io import arrow

        batches, columns = arrow.text_batches(texts), self._pipeline.further_columns
        tagged = self._annotate_texts(batches, columns, arrow.record_batch, threads)
        return arrow.pa.Table.from_batches(tagged)

    def annotate(self, text: str) -> list[list[Word]]:
        """Split raw text into sentences and words, with all that the model can say of each."""
        sentences, pipeline = [], self._pipeline
        for block in pipeline.run_on_text(text, pipeline.further_columns):
            columns = [*map(pipeline.named_columns(block).get, FURTHER_COLUMNS)]
            sentences += record_lists(Word, block, columns, whole_tokens=False)
        return sentences

    def find(self, pattern: str, texts: Iterable[str | None], threads: int = 1) -> list[Match]:
        """The words of the texts that fit a pattern, such as 'ADJ+ [lemma="boot"]', in order.

        Matches stay within a sentence, are leftmost and then longest, and do not overlap.
        """
        from hmmtag.pipeline.finding import as_tuples, find_in_block, pattern_for, query_for

        query = query_for(self._pipeline, pattern_for(self._pipeline, pattern))

        def work(cut: Callable[[], Block]) -> list[Match]:
            return as_tuples(find_in_block(self._pipeline, query, cut(), with_lemmas=True))

        cuts = cut_texts(in_batches(texts), self._pipeline.splitter)
        return [match for matches in ordered_map(work, cuts, threads) for match in matches]

    def count(
        self,
        pattern: str,
        texts: Iterable[str | None],
        by: Iterable[str] = ("lemma",),
        threads: int = 1,
    ) -> Counter[tuple[str, ...]]:
        """How often the matches of a pattern have each tuple of values.

        `by` names any of word, lemma, upos, xpos and feats, of the whole match or of a label:
        `count("a:ADJ n:NOUN", texts, by=["n.lemma", "a.lemma"])`.
        """
        from hmmtag.pipeline.finding import count_in_texts

        names = by.replace(",", " ").split() if isinstance(by, str) else list(by)
        return count_in_texts(self._pipeline, pattern, in_batches(texts), names, threads)

    def lemmas(
        self, texts: Iterable[str | None], keep: Iterable[str] | None = None, threads: int = 1
    ) -> list[list[str]]:
        """The lemmas of each text's words, or of those whose tags are in `keep`.

        A missing text gives [].
        """
        kept = kept_tags(self._pipeline, keep)

        def by_row(block: Block) -> Iterator[tuple[int, list[str]]]:
            lemmas, bounds = lemmas_by_row(block, kept)
            listed = lemmas.tolist()
            own = [listed[first:end] for first, end in pairwise(bounds.tolist())]
            return zip(block.rows or (), own, strict=True)

        found: list[list[str]] = []
        for rows in self._annotate_texts(in_batches(texts), ("lemma",), by_row, threads):
            for row, lemmas in rows:
                if row < len(found):  # a long text fills several blocks
                    found[row] += lemmas
                else:
                    found.append(lemmas)
        return found

    def with_lexicon(
        self, mapping: Mapping[str, str | Iterable[str]], lemmas: Mapping[str, str] | None = None
    ) -> "Self":
        """A new tagger that gives each listed term only its listed tags, and its lemma if it has
        one. A term stays one word in raw text, and may have a capital at a sentence's start."""
        from hmmtag.pipeline.lexicons import entries_of, with_entries

        entries = entries_of(mapping, {} if lemmas is None else lemmas)
        return self._of(with_entries(self._pipeline, entries))

    def adapt(
        self, corpus: Iterable[Iterable[Sequence[str | int | None]]], weight: float = DEFAULT_WEIGHT
    ) -> "Tagger":
        """A new tagger that has also learned from corrected sentences, each `weight` times.

        A sentence is a list of (word, tag) pairs or of `Word`s, with None for a blank.
        """
        from hmmtag.pipeline.correcting import adapted
        from hmmtag.pipeline.corrections import Corrections

        (pipeline := adapted(self._pipeline, Corrections.of(corpus), weight)).warm_up()
        return self._of(pipeline)

    def save(self, path: StrPath) -> None:
        """Write the model file. An older file at `path` survives any failure."""
        data = model_bytes(self)
        with write_atomically(path) as stream:
            stream.write(data)

    def __repr__(self) -> str:
        words, tags = len(self._pipeline.model.lexicon.forms), len(self.tags)
        return f"<hmmtag {self.method} tagger: {tags:,} tags, {words:,} words>"

    def __reduce__(self) -> tuple[Any, ...]:
        return resolve_name(_UNPICKLER), (self._file,)

    @cached_property
    def _file(self) -> bytes:
        """Kept, since a pool of workers pickles its tagger again for each task."""
        return model_bytes(self)

    def _tag_one(self, words: Iterable[str], decode: str) -> TaggedSentence:
        return warn_if_texts(self, finished(self._tag_block([words], decode, as_pairs=True))[0])

    def _tag_block(self, sentences: Sentences, decode: str, as_pairs: bool) -> list[list[Any]]:
        block = Block(sentences, self._pipeline.model.lexicon.spelling)
        return tag_lists(self._pipeline.run(block, Request((), decode)), as_pairs)

    def _tag_lists(
        self, sentences: Sentences, threads: int, decode: str, as_pairs: bool
    ) -> list[list[Any]]:
        def tag_batch(numbered: tuple[int, list[Iterable[str]]]) -> list[list[Any]]:
            try:
                return self._tag_block(numbered[1], decode, as_pairs)
            except NoPathError as error:
                error.sentence += numbered[0]
                raise

        remaining = iterate_sentences(sentences)
        batches = iter(lambda: list(islice(remaining, _BLOCK_SENTENCES)), [])
        tagged = ordered_map(tag_batch, zip(itertools.count(0, _BLOCK_SENTENCES), batches), threads)
        return finished([sentence for batch in tagged for sentence in batch])

    def _annotate_texts(
        self,
        batches: Iterable[Strings],
        columns: Collection[str],
        write: Callable[[Block], Result],
        threads: int,
    ) -> list[Result]:
        def work(cut: Callable[[], Block]) -> Result:
            return write(self._pipeline.run(cut(), Request(columns)))

        return ordered_map(work, cut_texts(batches, self._pipeline.splitter), threads)


def pipeline_of(tagger: Tagger) -> Pipeline:
    """The one way in, for hmmtag's other parts."""
    return tagger._pipeline


def model_bytes(tagger: Tagger) -> bytes:
    """What `save` writes."""
    return encode_record(record_of(tagger._pipeline))


def _tokens(block: Block) -> list[list[Token]]:
    return record_lists(Token, block, [block.columns["tag"]], whole_tokens=True)


def iterate_sentences(sentences: Sentences) -> Iterator[Iterable[str]]:
    if isinstance(sentences, str):
        raise TypeError("expected a list of sentences, not a string. For raw text, use tag_text.")
    return iter(sentences)


def warn_if_texts(tagger: Tagger, tagged: TaggedSentence) -> TaggedSentence:
    """A column of texts passes for a sentence, whose words all come out as names."""
    if tagged and (
        " " in tagged[0][0] or " " in tagged[-1][0] or " " in tagged[len(tagged) // 2][0]
    ):
        long = [word for word, _ in tagged[:100] if len(word.split()) > 2 and word[0] != "<"]
        if 2 * sum(not tagger.knows(word) for word in long) > len(tagged[:100]):
            notice(
                f"tag takes the words of one sentence, and {shown(long[0])} looks like a whole "
                "text. For many texts, use tag_texts."
            )
    return tagged
