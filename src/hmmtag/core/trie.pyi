from hmmtag.core.arrays import Floats, Ints

ROOT: int

class Trie:
    def __init__(
        self, parent_nodes: Ints, labels: Ints, keep: Floats, add: Floats, width: int
    ) -> None: ...
