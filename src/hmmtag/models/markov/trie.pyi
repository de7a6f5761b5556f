from hmmtag.core.arrays import Floats, Ints

ROOT: int

class Trie:
    def add(
        self,
        parents: Ints | int,
        labels: Ints,
        keep: Floats | float = ...,
        add: Floats | float = ...,
    ) -> Ints: ...
    def pack(self, width: int) -> None: ...
