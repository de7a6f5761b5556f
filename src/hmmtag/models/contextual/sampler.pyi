from collections.abc import Callable

from hmmtag.core.lexicon import Lexicon
from hmmtag.models.contextual.edges import EdgeTables
from hmmtag.models.contextual.parameters import Contexts, Words
from hmmtag.types import TaggedSentence

class ContextSampler:
    def __init__(
        self, tables: EdgeTables, contexts: Contexts, lexicon: Lexicon, words: Words
    ) -> None: ...
    def __call__(self, random: Callable[[], float], max_length: int) -> list[TaggedSentence]: ...
