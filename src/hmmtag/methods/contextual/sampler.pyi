from collections.abc import Callable

from hmmtag.methods.contextual.contexts import Contexts
from hmmtag.methods.contextual.edges import EdgeTables
from hmmtag.methods.contextual.words import Words
from hmmtag.types import TaggedSentence
from hmmtag.words.lexicon import Lexicon

class ContextSampler:
    def __init__(
        self, tables: EdgeTables, contexts: Contexts, lexicon: Lexicon, words: Words
    ) -> None: ...
    def __call__(self, random: Callable[[], float], max_length: int) -> list[TaggedSentence]: ...
