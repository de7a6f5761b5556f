from typing import Any

from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.passage import Passage

def word_columns(passage: Passage, first_sentences: Ints) -> tuple[NDArray[Any], ...]: ...
