"""The way of a block through a model. Its words are settled, and then each stage that is needed
adds its column. Every route, from Python's lists to Dask, comes through `Pipeline.run`."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from hmmtag.core import checks
from hmmtag.core.block import Block
from hmmtag.core.columns import Labels
from hmmtag.core.frozen import frozen
from hmmtag.core.record import Credit
from hmmtag.core.text import Memos
from hmmtag.io.formats.conllu import conllu_column, tags_by_name
from hmmtag.io.source import FURTHER_COLUMNS
from hmmtag.models.emphasis import run_past_emphasis
from hmmtag.models.markov.decoder import DECODERS, Decoder
from hmmtag.models.markov.model import MarkovModel
from hmmtag.models.model import Model
from hmmtag.models.pins import Pins
from hmmtag.models.registry import WHOLE_TEXT
from hmmtag.models.terms import Terms
from hmmtag.pipeline.stages import BestPath, Confidence, LikeliestTags, Stage, Unknown
from hmmtag.tokenize.english.sentences import EnglishSplitter
from hmmtag.tokenize.line_ends import hyphen_of
from hmmtag.tokenize.splitter import SpaceSplitter, Splitter
from hmmtag.tokenize.texts import cut_text

if TYPE_CHECKING:
    from hmmtag.tokenize.learned.tokeniser import Tokeniser
    from hmmtag.tokenize.multiwords import Expander

SomeStage = TypeVar("SomeStage", bound=Stage)


class Request(NamedTuple):
    """What is wanted besides the tags. Nothing else is computed."""

    columns: Collection[str] = ()  # of FURTHER_COLUMNS, "unknown" and "confidence"
    decode: str = "viterbi"
    nbest: int | None = None


TAGS_ALONE = Request()


@frozen
class Pipeline:
    """It never changes: `dataclasses.replace` gives another, which shares its parts."""

    model: Model
    terms: Terms  # a user's lexicon
    pins: Pins = field(default_factory=Pins)
    column: str | None = None  # of the corpus that the model's tags came from
    credit: Credit | None = None
    # A whole-text model also has these.
    tokeniser: "Tokeniser | None" = None  # None for the English rules
    expander: "Expander | None" = None
    further_stages: tuple[Stage, ...] = ()

    @classmethod
    def of(cls, model: Model, **parts: Any) -> "Pipeline":
        return cls(model, Terms(model.lexicon), **parts)

    @property
    def method(self) -> str:
        return WHOLE_TEXT if self.further_stages else self.model.method

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        model = self.model
        of_hmm = [Confidence(model, self.pins)] if isinstance(model, MarkovModel) else []
        return BestPath(model, self.pins), *self.further_stages, *of_hmm, Unknown()

    def stage(self, kind: type[SomeStage]) -> SomeStage | None:
        return next((each for each in self.stages if isinstance(each, kind)), None)

    def with_stage(self, new: Stage) -> "Pipeline":
        """In place of the further stage that adds the same column."""
        stages = (new if old.adds == new.adds else old for old in self.further_stages)
        return replace(self, further_stages=tuple(stages))

    @cached_property
    def decoder(self) -> Decoder:
        assert isinstance(self.model, MarkovModel)
        return Decoder(self.model, self.terms, self.pins)

    # From raw text to words.

    def splitter(self, by_line: bool = False) -> Splitter:
        if self.tokeniser:
            return self.tokeniser.splitter(by_line, self._hyphens)
        if self.model.reads_symbols:
            return SpaceSplitter()
        return EnglishSplitter(by_line, self._hyphens)

    def settle_words(self, block: Block) -> Block:
        """From the tokens that were cut to the words that are tagged, in the model's spelling."""
        is_cut = None
        if self.terms:  # they are found in a sentence's text, which must show its spacing
            is_cut = block.of_each_sentence("is_cut") & block.of_each_sentence("is_located")
        if self._expand and block.of_each_sentence("is_cut").any():
            self._expand(block, self.model)
        block.spell(self.model.lexicon.spelling)
        if is_cut is not None and (is_cut.any() or self.terms.allowed):
            self.terms.join(block, is_cut * (not self.model.reads_symbols))
        return block

    def words_of(self, text: str) -> list[list[str]]:
        """The sentences of a short text, as they would be tagged."""
        block = self.settle_words(self.splitter().feed(text, final=True))
        return block.by_sentence(block.slices.tolist())

    @cached_property
    def _hyphens(self) -> Memos:
        return Memos(partial(hyphen_of, self.model.lexicon))

    @cached_property
    def _expand(self) -> Callable[[Block, Any], None] | None:
        return self.expander.stage(self.model.lexicon) if self.expander else None

    # From words to columns.

    def run(self, block: Block, request: Request = TAGS_ALONE) -> Block:
        first, *others = self._stages_for(request.columns)
        if request.decode != "viterbi":
            checks.choice("decode", request.decode, DECODERS)
            first = LikeliestTags(self.decoder.model, self.pins)
        self._run_stages([first, *others], self.settle_words(block))
        if count := request.nbest:
            block.columns["nbest"] = [self.decoder.nbest(own, count) for own in block.word_lists()]
        return block

    def add_column(self, block: Block, name: str) -> Any:
        """To a block that has its words and their tags. The column is also returned."""
        block.spell(self.model.lexicon.spelling)
        missing = [stage for stage in self._stages_for([name]) if stage.adds not in block.columns]
        self._run_stages(missing, block)
        return block.columns[name]

    def run_on_words(self, sentences: Iterable[Iterable[str]]) -> Block:
        """All that the model can say of words that someone else has cut."""
        block = Block(sentences, self.model.lexicon.spelling)
        return self.run(block, Request(self.further_columns))

    def run_on_text(self, text: str, columns: Collection[str] = ()) -> Iterator[Block]:
        if not isinstance(text, str):
            raise TypeError(f"raw text is a string, not {type(text).__name__}. For words, use tag.")
        return (self.run(block, Request(columns)) for block in cut_text(text, self.splitter()))

    def _stages_for(self, columns: Collection[str]) -> Sequence[Stage]:
        if not columns:
            return self.stages[:1]
        needed = {"tag", *columns}
        for stage in reversed(self.stages):
            needed.update(stage.reads if stage.adds in needed else ())
        return [stage for stage in self.stages if stage.adds in needed]

    def _run_stages(self, stages: Sequence[Stage], block: Block) -> None:
        def run(own: Block) -> None:
            for stage in stages:
                own.columns[stage.adds] = stage.run(own, self.terms)

        if self.model.sees_past_emphasis:
            run_past_emphasis(run, block)
        else:
            run(block)

    def warm_up(self) -> None:
        """Do now what would otherwise slow the first large text."""
        self.model.warm_up()
        for stage in self.further_stages:
            stage.warm_up()

    # The names of its columns.

    @cached_property
    def further_columns(self) -> tuple[str, ...]:
        added = {stage.adds for stage in self.further_stages}
        return tuple(name for name in FURTHER_COLUMNS if name in added)

    @cached_property
    def conllu_column(self) -> str:
        return conllu_column(self.column, self.model.lexicon.tags)

    def named_columns(self, block: Block) -> dict[str, Any]:
        """The block's columns, with its tags also under their own name, such as xpos."""
        return block.columns | tags_by_name(block.columns["tag"], self.conllu_column)

    @property
    def column_names(self) -> list[str]:
        """All that `named_columns` can give."""
        known = *tags_by_name(Labels.of(()), self.conllu_column), *self.further_columns
        return ["tag", *(name for name in FURTHER_COLUMNS if name in known)]
