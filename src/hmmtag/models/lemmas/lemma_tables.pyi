from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.block import Block
from hmmtag.core.columns import Labels, Strings
from hmmtag.core.text import Memos
from hmmtag.models.lemmas.lemma_index import LemmaIndex

class LemmaTables:
    def __init__(
        self,
        forms: Strings,
        lemmas: Strings,
        tags: Sequence[Labels],
        is_standard: NDArray[np.bool_],
        outside: dict[str, str],
        unmarked: Memos | None,
        lemma_index: LemmaIndex | None,
    ) -> None: ...
    def of_block(
        self,
        block: Block,
        tags: Sequence[Labels | None],
        keeps_case: NDArray[np.bool_] | None = None,
    ) -> Strings: ...
