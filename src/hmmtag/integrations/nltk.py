"""An hmmtag model as an NLTK tagger."""

from collections.abc import Iterable, Sequence

from hmmtag.api.loading import load
from hmmtag.api.tagger import Tagger
from hmmtag.errors import MissingExtraError
from hmmtag.types import StrPath, TaggedSentence

try:
    from nltk.tag.sequential import SequentialBackoffTagger
except ImportError as error:
    raise MissingExtraError.of("nltk") from error

__all__ = ["HmmtagTagger"]


class HmmtagTagger(SequentialBackoffTagger):  # type: ignore[misc]
    """A `TaggerI`, which can also be another tagger's `backoff` or Brill's initial tagger.

    `model` is a tagger, a shipped model's name or a path.
    """

    def __init__(self, model: Tagger | StrPath = "en-penn") -> None:
        super().__init__()
        self._tagger = model if isinstance(model, Tagger) else load(model)
        self._last: tuple[object, object, TaggedSentence] = (None, None, [])

    def tag(self, tokens: Iterable[str]) -> TaggedSentence:
        return self._tagger.tag(tokens)

    def tag_sents(self, sentences: Iterable[Iterable[str]]) -> list[TaggedSentence]:
        return self._tagger.tag_sents(sentences)

    def choose_tag(self, tokens: Sequence[str], index: int, history: Sequence[str]) -> str:
        """NLTK asks a back-off for one word at a time; the sentence is still tagged only once."""
        last_tokens, last_history, tagged = self._last
        # NLTK makes a new `history` list for each sentence; other callers may reuse theirs.
        is_same = last_tokens is tokens and last_history is history and len(tagged) == len(tokens)
        if not (is_same and history and tagged[index][0] == tokens[index]):
            tagged = self._tagger.tag(tokens)
            self._last = (tokens, history, tagged)
        return tagged[index][1]
