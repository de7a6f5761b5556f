"""What every tagger can do, whatever its method. Each way in makes blocks, and `annotate_block`
runs the same stages on them all."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import count, islice, pairwise, repeat
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from hmmtag.core import checks
from hmmtag.core.archive import FORMAT_VERSION, Credit, ModelRecord, encode_record
from hmmtag.core.arrays import Ids, Ints
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.core.lexicon import Lexicon
from hmmtag.core.limits import HEAVIEST, LIGHTEST
from hmmtag.core.lists import finished, record_lists, tag_lists
from hmmtag.core.parallel import ordered_map
from hmmtag.core.sentence import Sentence, as_sentences
from hmmtag.core.text import Memos
from hmmtag.errors import HmmtagError, NoPathError, OptionError, notice, shown
from hmmtag.io.atomic import write_atomically
from hmmtag.io.formats.conllu import conllu_column, tags_by_name
from hmmtag.io.source import FURTHER_COLUMNS, rows_within, sentence_numbers
from hmmtag.pipeline.emphasis import run_past_emphasis
from hmmtag.pipeline.terms import Terms, entries_of, report_unusable
from hmmtag.tokenize.english.sentences import EnglishSplitter
from hmmtag.tokenize.line_ends import hyphen_of
from hmmtag.tokenize.splitter import SpaceSplitter, Splitter
from hmmtag.tokenize.texts import cut_text, cut_texts, in_batches
from hmmtag.types import Match, StrPath, TaggedSentence, TagPath, Token, Word

if TYPE_CHECKING:
    from typing_extensions import Self

    from hmmtag.io.word_lists import Entry
    from hmmtag.pipeline.corrections import Corrections
    from hmmtag.search.pattern import Pattern
    from hmmtag.search.query import Matches, Query

DEFAULT_WEIGHT = 10  # of a corrected sentence, against one that the model was trained on
_UNPICKLER = "hmmtag.pickles:read_tagger"  # every pickle holds this path
_BLOCK_SENTENCES = 256  # few enough to stay in the processor's cache

Sentences = Iterable[Iterable[str]]
SomeTagger = TypeVar("SomeTagger", bound="Tagger")
Result = TypeVar("Result")


class Request(NamedTuple):
    """What is wanted of a tagger besides its tags. Nothing else is computed."""

    columns: Collection[str] = ()  # of FURTHER_COLUMNS, "unknown" and "confidence"
    decode: str = "viterbi"
    nbest: int | None = None


def annotate_block(tagger: "Tagger", block: Block, request: Request) -> Block:
    """The stages between cutting and writing. Each reads some columns, and adds one."""

    def tag(own: Block) -> None:
        own.columns["tag"] = Labels(tagger._tag_ids(own, request.decode), tagger._lexicon.tags)
        tagger._add_columns(own, request)

    tagger._settle_words(block)
    tagger._run(tag, block)
    if request.nbest:
        block.columns["nbest"] = tagger._nbest_lists(block, request.nbest)
    if "unknown" in request.columns:
        block.columns["unknown"] = block.find(tagger._lexicon.index) < 0
    return block


class Tagger(ABC):
    """A trained model. It never changes, so threads may share it, and it can be pickled.

    A method's class supplies `_tag_ids`, `_store`, `_restore` and, if it learns from tagged
    text, a constructor that `hmmtag.models.registry` names. Other modules use the functions
    below this class, which keeps its public face small.
    """

    _method: ClassVar[str]
    _further_columns: tuple[str, ...] = ()
    _joins_at_spaces = False  # some words that it cuts have spaces in them
    _sees_past_emphasis = False

    def __init__(self, lexicon: Lexicon, settings: Mapping[str, Any]) -> None:
        self._lexicon = lexicon
        self._settings = dict(settings)
        self._column: str | None = None
        self._credit: Credit | None = None
        self._terms = Terms(lexicon)

    @property
    def method(self) -> str:
        return self._method

    @property
    def tags(self) -> tuple[str, ...]:
        """The tagset, sorted."""
        return self._lexicon.tags

    @property
    def column(self) -> str | None:
        """The corpus column that the tags came from, if it is known."""
        return self._column

    def knows(self, word: str) -> bool:
        """Whether the word, in this casing, was in the training text."""
        return self._lexicon.find(word) is not None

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
        return [each for block in self._annotate_text(text) for each in _tokens(block)]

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

        batches, columns = arrow.text_batches(texts), self._further_columns
        tagged = self._annotate_texts(batches, columns, arrow.record_batch, threads)
        return arrow.pa.Table.from_batches(tagged)

    def annotate(self, text: str) -> list[list[Word]]:
        """Split raw text into sentences and words, with all that the model can say of each."""
        blocks = self._annotate_text(text, self._further_columns)
        return [each for block in blocks for each in _words(block, named_columns(self, block))]

    def find(self, pattern: str, texts: Iterable[str | None], threads: int = 1) -> list[Match]:
        """The words of the texts that fit a pattern, such as 'ADJ+ [lemma="boot"]', in order.

        Matches stay within a sentence, are leftmost and then longest, and do not overlap.
        """
        from hmmtag.search.pattern import Pattern

        query = query_for(self, Pattern(pattern))

        def work(cut: Callable[[], Block]) -> list[Match]:
            return _as_tuples(find_in_block(self, query, cut(), with_lemmas=True))

        cuts = cut_texts(in_batches(texts), partial(self._splitter, False))
        return [match for matches in ordered_map(work, cuts, threads) for match in matches]

    def lemmas(
        self, texts: Iterable[str | None], keep: Iterable[str] | None = None, threads: int = 1
    ) -> list[list[str]]:
        """The lemmas of each text's words, or of those whose tags are in `keep`.

        A missing text gives [].
        """
        kept = kept_tags(self, keep)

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
        return with_entries(self, entries_of(mapping, {} if lemmas is None else lemmas))

    def adapt(
        self, corpus: Iterable[Iterable[Sequence[str | int | None]]], weight: float = DEFAULT_WEIGHT
    ) -> "Tagger":
        """A new tagger that has also learned from corrected sentences, each `weight` times.

        A sentence is a list of (word, tag) pairs or of `Word`s, with None for a blank.
        """
        from hmmtag.pipeline.corrections import Corrections

        warm_up(tagger := adapted(self, Corrections.of(corpus), weight))
        return tagger

    def save(self, path: StrPath) -> None:
        """Write the model file. An older file at `path` survives any failure."""
        data = model_bytes(self)
        with write_atomically(path) as stream:
            stream.write(data)

    def __repr__(self) -> str:
        words, tags = len(self._lexicon.forms), len(self.tags)
        return f"<hmmtag {self.method} tagger: {tags:,} tags, {words:,} words>"

    def __copy__(self) -> "Self":
        """A copy is made to be changed, so it leaves out the decoders made for this one."""
        twin = object.__new__(type(self))
        vars(twin).update({k: v for k, v in vars(self).items() if not k.endswith("_decoder")})
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return resolve_name(_UNPICKLER), (model_bytes(self),)

    @abstractmethod
    def _tag_ids(self, block: Block, decode: str) -> Ids:
        """A tag for each word, obeying `_terms`. Only an HMM has another way to `decode`."""

    @abstractmethod
    def _store(self, record: ModelRecord) -> None:
        """Add whatever the method needs beyond the lexicon and the settings."""

    @classmethod
    @abstractmethod
    def _restore(cls, record: ModelRecord, lexicon: Lexicon) -> "Self":
        """The reverse of `_store`. Raises `Damage` or `OptionError` for what cannot be right."""

    @property
    def _conllu_column(self) -> str:
        return conllu_column(self._column, self.tags)

    @property
    def _reads_symbols(self) -> bool:
        """Whether its input is sequences of plain symbols, which no rules of language may cut."""
        return not self._lexicon.respells

    def _splitter(self, by_line: bool) -> Splitter:
        return SpaceSplitter() if self._reads_symbols else EnglishSplitter(by_line, self._hyphens)

    @cached_property
    def _hyphens(self) -> Memos:
        return Memos(partial(hyphen_of, self._lexicon))

    def _settle_words(self, block: Block) -> None:
        """From the tokens that were cut to the words that are tagged, in the model's spelling."""
        is_cut = None
        if self._terms:  # they are found in a sentence's text, which must show its spacing
            is_cut = block.of_each_sentence("is_cut") & block.of_each_sentence("is_located")
        self._expand(block)
        block.spell(self._lexicon.spelling)
        if is_cut is not None and (is_cut.any() or self._terms.allowed):
            self._terms.join(block, is_cut * (not self._reads_symbols))

    def _expand(self, block: Block) -> None:  # noqa: B027
        """Replace the multiword tokens of the sentences that we cut by their words."""

    def _add_columns(self, block: Block, request: Request) -> None:  # noqa: B027
        """Add what is asked for and known, to a block that has its tags."""

    def _nbest_lists(self, block: Block, count: int) -> list[list[TagPath]]:
        raise OptionError(f"a model of the {self.method} method has no n best paths")

    def _run(self, stage: Callable[[Block], None], block: Block) -> None:
        """Run a stage that looks at words in their context."""
        if self._sees_past_emphasis:
            run_past_emphasis(stage, block)
        else:
            stage(block)

    def _adapted(self, fixes: "Corrections", weight: float) -> "Tagger":
        raise HmmtagError(
            f"a model of the {self.method} method cannot be adapted. Train it again with the "
            "corrections added, or adapt one of the method hmm, tnt, trigram or bigram."
        )

    def _warm_up(self) -> None:  # noqa: B027
        """Do now what would otherwise slow the first large text."""

    def _tag_one(self, words: Iterable[str], decode: str) -> TaggedSentence:
        block = annotate_block(self, Block((words,), self._lexicon.spelling), Request((), decode))
        return warn_if_texts(self, finished(tag_lists(block, True))[0])

    def _tag_lists(
        self, sentences: Sentences, threads: int, decode: str, as_pairs: bool
    ) -> list[list[Any]]:
        def tag_batch(numbered: tuple[int, list[Iterable[str]]]) -> list[list[Any]]:
            block = Block(numbered[1], self._lexicon.spelling)
            try:
                return tag_lists(annotate_block(self, block, Request((), decode)), as_pairs)
            except NoPathError as error:
                error.sentence += numbered[0]
                raise

        remaining = iterate_sentences(sentences)
        batches = iter(lambda: list(islice(remaining, _BLOCK_SENTENCES)), [])
        tagged = ordered_map(tag_batch, zip(count(0, _BLOCK_SENTENCES), batches), threads)
        return finished([sentence for batch in tagged for sentence in batch])

    def _annotate_text(self, text: str, columns: Collection[str] = ()) -> Iterator[Block]:
        if not isinstance(text, str):
            raise TypeError(f"raw text is a string, not {type(text).__name__}. For words, use tag.")
        for block in cut_text(text, self._splitter(False)):
            yield annotate_block(self, block, Request(columns))

    def _annotate_texts(
        self,
        batches: Iterable[Strings],
        columns: Collection[str],
        write: Callable[[Block], Result],
        threads: int,
    ) -> list[Result]:
        def work(cut: Callable[[], Block]) -> Result:
            return write(annotate_block(self, cut(), Request(columns)))

        return ordered_map(work, cut_texts(batches, partial(self._splitter, False)), threads)

    def _record(self) -> ModelRecord:
        record = ModelRecord(self.method, self._column, self._settings, version=FORMAT_VERSION)
        self._lexicon.store(record)
        self._store(record)
        self._terms.store(record)
        if self._credit:
            self._credit.store(record)
        return record

    @classmethod
    def _from_record(cls, record: ModelRecord) -> "Self":
        tagger = cls._restore(record, Lexicon.restore(record))
        tagger._column, tagger._credit = record.column, Credit.restore(record)
        tagger._terms = Terms.restore(record, tagger._lexicon)
        return tagger


def _tokens(block: Block) -> list[list[Token]]:
    return record_lists(Token, block, [block.columns["tag"]], whole_tokens=True)


def _words(block: Block, known: dict[str, Any]) -> list[list[Word]]:
    return record_lists(Word, block, [*map(known.get, FURTHER_COLUMNS)], whole_tokens=False)


def _as_tuples(matches: "Matches") -> list[Match]:
    block, firsts, lasts = matches.block, matches.firsts, matches.ends - 1
    starts, ends = block.offsets()
    columns = (
        matches.rows.tolist(),
        sentence_numbers(block)[matches.sentences].tolist(),
        block.surfaces.runs(firsts, matches.ends).tolist(),
        repeat(None) if matches.lemmas is None else matches.lemmas.tolist(),
        starts[firsts].tolist(),
        ends[lasts].tolist(),
    )
    return [*map(Match._make, zip(*columns, strict=False))]


def named_columns(tagger: Tagger, block: Block) -> dict[str, Any]:
    """The block's columns, with its tags also under their own name, such as xpos."""
    return block.columns | tags_by_name(block.columns["tag"], tagger._conllu_column)


def column_names(tagger: Tagger) -> list[str]:
    """All that `named_columns` can give."""
    own = tags_by_name(Labels.of(()), tagger._conllu_column)
    return ["tag", *(name for name in FURTHER_COLUMNS if name in (*own, *tagger._further_columns))]


def query_for(tagger: Tagger, pattern: "Pattern") -> "Query":
    from hmmtag.search.query import Query

    def tags_of(column: str) -> Collection[str]:
        block = Block()
        block.columns["tag"] = Labels.of(tagger.tags)
        if column not in named_columns(tagger, block):
            block = annotate_block(tagger, Block([["a"]]), Request((column,)))
        names: Collection[str] = named_columns(tagger, block)[column].names
        return names

    return Query(pattern, column_names(tagger), tags_of)


def find_in_block(tagger: Tagger, query: "Query", block: Block, with_lemmas: bool) -> "Matches":
    """Lemmas cost more than tags, so only the sentences that have a match get them."""
    with_lemmas &= "lemma" in tagger._further_columns
    # Once the features are there, lemmas add little.
    columns = {*query.needs, *["lemma"] * (with_lemmas and "feats" in query.needs)}
    annotate_block(tagger, block, Request(columns))
    matches = own = query.find(block, named_columns(tagger, block))
    if with_lemmas:
        if "lemma" not in block.columns:
            own = matches.in_own_block()
            own.block.spell(tagger._lexicon.spelling)
            tagger._run(partial(tagger._add_columns, request=Request(("lemma",))), own.block)
        matches.lemmas = own.of_words(own.block.columns["lemma"])
    return matches


def kept_tags(tagger: Tagger, keep: Iterable[str] | None) -> NDArray[np.bool_]:
    """[tags] whether a word with that tag gives its lemma."""
    from hmmtag.io.tagsets import likely_tags

    if "lemma" not in tagger._further_columns:
        raise OptionError("this model has no lemmas. For English, use the model en.")
    names = tagger.tags if keep is None else [keep] if isinstance(keep, str) else list(keep)
    for name in names:
        if not isinstance(name, str):
            raise TypeError(f"a tag must be a string, not {type(name).__name__}")
        if name not in tagger.tags:
            raise OptionError(
                f"the model has no tag {shown(name)}. {likely_tags(name, tagger.tags)}"
            )
    return np.array([tag in names for tag in tagger.tags])


def lemmas_by_row(block: Block, kept: NDArray[np.bool_]) -> tuple[Strings, Ints]:
    """The lemmas that are kept, and [rows + 1] where each row's begin."""
    words = np.flatnonzero(kept[block.columns["tag"].ids])
    rows = rows_within(block)[block.sentence_of_word[words]]
    return block.columns["lemma"].take(words), rows.searchsorted(range(len(block.rows or ()) + 1))


def iterate_sentences(sentences: Sentences) -> Iterator[Iterable[str]]:
    if isinstance(sentences, str):
        raise TypeError("expected a list of sentences, not a string. For raw text, use tag_text.")
    return iter(sentences)


def annotate_words(tagger: Tagger, sentences: Sentences) -> Block:
    """All that a tagger can say of words that someone else has cut."""
    block = Block(sentences, tagger._lexicon.spelling)
    return annotate_block(tagger, block, Request(tagger._further_columns))


def annotate_text(tagger: Tagger, text: str, columns: Collection[str] = ()) -> list[Sentence]:
    return [each for block in tagger._annotate_text(text, columns) for each in as_sentences(block)]


def cut_raw_text(tagger: Tagger, text: str) -> list[Sentence]:
    tagger._settle_words(block := tagger._splitter(False).feed(text, final=True))
    return as_sentences(block)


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


def further_columns(tagger: Tagger) -> tuple[str, ...]:
    return tagger._further_columns


def reads_symbols(tagger: Tagger) -> bool:
    return tagger._reads_symbols


def joins_at_spaces(tagger: Tagger) -> bool:
    return tagger._joins_at_spaces


def new_splitter(tagger: Tagger, by_line: bool = False) -> Splitter:
    return tagger._splitter(by_line)


def warm_up(tagger: Tagger) -> None:
    tagger._warm_up()


def lexicon_of(tagger: Tagger) -> Lexicon:
    return tagger._lexicon


def settings_of(tagger: Tagger) -> dict[str, Any]:
    return dict(tagger._settings)


def with_column(tagger: SomeTagger, column: str | int | None) -> SomeTagger:
    twin = copy.copy(tagger)
    twin._column = None if column is None else str(column)
    return twin


def with_entries(
    tagger: SomeTagger, entries: Sequence["Entry"], source: str | None = None
) -> SomeTagger:
    """`with_lexicon`, for entries that may have come from a file."""
    twin = copy.copy(tagger)
    twin._terms = tagger._terms.extended(entries, source)
    report_unusable(entries, source, tagger._splitter(False), "lemma" in tagger._further_columns)
    return twin


def adapted(tagger: Tagger, fixes: "Corrections", weight: float) -> Tagger:
    if tagger._sees_past_emphasis:
        fixes = fixes.with_marks_apart()
    return tagger._adapted(fixes, checks.number("weight", weight, LIGHTEST, HEAVIEST))


def credit_of(tagger: Tagger) -> Credit | None:
    return tagger._credit


def with_credit(tagger: SomeTagger, credit: Credit) -> SomeTagger:
    twin = copy.copy(tagger)
    twin._credit = credit
    return twin


def model_bytes(tagger: Tagger) -> bytes:
    """What `save` writes."""
    return encode_record(tagger._record())


def restore_tagger(kind: type[SomeTagger], record: ModelRecord) -> SomeTagger:
    return kind._from_record(record)
