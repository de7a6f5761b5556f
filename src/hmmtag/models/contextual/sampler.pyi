from collections.abc import Callable

from hmmtag.models.contextual.edges import EdgeTables
from hmmtag.models.contextual.parameters import Contexts
from hmmtag.models.contextual.words import Words
from hmmtag.types import TaggedSentence

class ContextSampler:
    def __init__(self, edges: EdgeTables, contexts: Contexts, words: Words) -> None: ...
    def __call__(self, random: Callable[[], float], max_length: int) -> list[TaggedSentence]: ...
