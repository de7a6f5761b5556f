"""What `hmmtag tag` adds to sentences: tags, and on request confidences and other taggings."""

from dataclasses import dataclass

from hmmtag.core.sentence import Sentence
from hmmtag.errors import NoPathError, OptionError
from hmmtag.io.formats.conllu import conllu_column
from hmmtag.models.markov.decoder import Decoder
from hmmtag.models.markov.tagger import MarkovTagger, as_hmm, decoder_of
from hmmtag.pipeline.tagger import Tagger, further_columns, parts_of


@dataclass(frozen=True)
class Annotator:
    tagger: Tagger
    confidence: bool = False
    nbest: int | None = None
    decode: str = "viterbi"

    def __post_init__(self) -> None:
        asked = {
            "--confidence": self.confidence,
            "--nbest": self.nbest,
            "--decode": self.decode != "viterbi",
        }
        for flag, wanted in asked.items():
            if wanted:
                as_hmm(self.tagger, flag)

    @property
    def column(self) -> str:
        return conllu_column(self.tagger.column, self.tagger.tags)

    @property
    def needs_only_words(self) -> bool:
        return parts_of(self.tagger) is None

    @property
    def joins_at_spaces(self) -> bool:
        parts = parts_of(self.tagger)
        return bool(parts and parts.joins_at_spaces)

    def choose_format(self, asked: str | None) -> str | None:
        """A format that holds all that is to be written; None if any with tags will do."""
        if self.nbest:
            what, able = "--nbest", ["jsonl"]
        elif self.confidence:
            what, able = "--confidence", ["jsonl", "columns", "conllu", "csv", "parquet"]
        else:
            return asked
        if asked not in (None, *able):
            raise OptionError(
                f"the {asked} format cannot hold {what}. Use --output-format {' or '.join(able)}."
            )
        return asked or able[0]

    @property
    def further(self) -> tuple[str, ...]:
        """The columns that a table gets after the usual ones."""
        return further_columns(self.tagger) + ("confidence",) * self.confidence

    @property
    def is_plain(self) -> bool:
        return self == Annotator(self.tagger)

    @property
    def plain_decoder(self) -> Decoder | None:
        """The decoder, if it can do all that is wanted without a Python object for each word."""
        if isinstance(self.tagger, MarkovTagger) and self.is_plain and self.needs_only_words:
            return decoder if (decoder := decoder_of(self.tagger)).takes_passages else None
        return None

    def annotate(self, sentences: list[Sentence], mark_unknown: bool) -> None:
        tagger, parts = self.tagger, parts_of(self.tagger)
        if parts:
            parts.expand(sentences)
        for sentence, tags in zip(sentences, self._label(sentences), strict=True):
            sentence.tags = tags
        if parts:
            parts.complete(sentences)
        if mark_unknown:
            for sentence in sentences:
                sentence.unknown = [not tagger.knows(word) for word in sentence.words]
        if self.confidence or self.nbest:
            tagger = as_hmm(tagger, "a score")
            for sentence in sentences:
                if self.confidence:
                    sentence.confidences = tagger.confidences(sentence.words, sentence.tags or ())
                if self.nbest:
                    sentence.nbest = tagger.nbest(sentence.words, self.nbest)

    def _label(self, sentences: list[Sentence]) -> list[list[str]]:
        words = [sentence.words for sentence in sentences]
        try:
            if self.decode != "viterbi":
                return as_hmm(self.tagger, "--decode").label_sents(words, decode=self.decode)
            return self.tagger.label_sents(words)
        except NoPathError as error:
            raise sentences[error.sentence].error(error.position, str(error)) from None
