from typing import Any

from numpy.typing import NDArray

from hmmtag.structures.arrays import Ints
from hmmtag.words.passage import Passage

def word_columns(passage: Passage, first_sentences: Ints) -> tuple[NDArray[Any], ...]: ...
