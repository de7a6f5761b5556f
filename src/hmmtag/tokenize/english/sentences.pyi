import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.passage import Passage

class SentenceReader:
    line: int  # of the open sentence, or of the word that was refused
    def __init__(self, by_line: bool) -> None: ...
    def read_each(self, data: NDArray[np.uint8], offsets: Ints, passage: Passage) -> Ints: ...
    def read(self, text: str, complete: bool, final: bool, passage: Passage) -> None:
        """Take more text. `complete`: it does not stop inside a word. `final`: end the sentence."""
