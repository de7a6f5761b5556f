from collections.abc import Collection

from hmmtag.core.arrays import Ids, Ints
from hmmtag.core.block import Block
from hmmtag.core.index import Index
from hmmtag.core.spelling import Spelling

class TermTable:
    def __init__(self, terms: Collection[str], names: Collection[str], known: Index) -> None: ...
    def find(self, block: Block) -> Ids: ...
    def join(self, block: Block, is_cut: Ints, spelling: Spelling) -> None: ...
