"""The network's weights, and the stage that gives each word of a block its *state*: what the word
and its sentence say about its tags. A head (head.py) turns a state into scores."""

from dataclasses import field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ids, Ints, Shorts, SparseRows
from hmmtag.core.block import Block
from hmmtag.core.frozen import frozen
from hmmtag.core.record import ModelRecord, require
from hmmtag.models.network.encoder import SIZES, Encoder, Matrix, kernel_names

HALF_KEY = 1 << 16
LARGEST_NARROW = 63  # weight
_LAYER_SIZES = {  # outputs, inputs, and whether it is narrow
    "projection": (SIZES["shares"], SIZES["width"], False),
    "forward": (SIZES["gates"], SIZES["memory"], True),
    "backward": (SIZES["gates"], SIZES["memory"], True),
    "mixing": (SIZES["state"], SIZES["joined"], True),
}


class Layer(NamedTuple):
    """In the fixed-point integers of kernel.h."""

    weights: NDArray[Any]  # [outputs, inputs]: int16, or int8 in a narrow layer
    bias: Shorts  # [outputs]

    def store(self, record: ModelRecord, name: str) -> None:
        record.put_integers(f"{name}.weights", self.weights.ravel())
        record.put_integers(f"{name}.bias", self.bias)

    @classmethod
    def restore(
        cls, record: ModelRecord, name: str, outputs: int, inputs: int, is_narrow: bool = False
    ) -> "Layer":
        weights: NDArray[Any] = record.shorts(f"{name}.weights", outputs, inputs)
        if is_narrow:
            in_range = -LARGEST_NARROW <= weights.min() <= weights.max() <= LARGEST_NARROW
            require(in_range, f"{name}.weights is out of range")
            weights = weights.astype(np.int8)
        return cls(weights, record.shorts(f"{name}.bias", outputs))


class States(NamedTuple):
    """A column of a block."""

    network: "Network"
    values: Shorts  # [words, state]

    def take(self, words: Ints) -> "States":
        return States(self.network, self.values[words])


@frozen
class Network:
    keys: SparseRows  # the high half of a feature's key > the low half
    row_of_key: Ids  # [entries of `keys`]
    rows: NDArray[np.int8]  # [rows, width]; a word's vector is the sum of its features' rows
    layers: dict[str, Layer]  # as in `_LAYER_SIZES`
    kernel: str = field(default_factory=lambda: kernel_names()[-1])

    def states(self, block: Block) -> Shorts:
        """They stay with the block, so that all its columns of tags need only one run."""
        known: States | None = block.columns.get("states")
        if known is None or known.network is not self or len(known.values) != block.word_count:
            try:
                encoder = self._idle_encoders.pop()
            except IndexError:
                encoder = Encoder(self.keys, self.row_of_key, self.rows, self._matrices)
            known = block.columns["states"] = States(self, encoder.states(block))
            self._idle_encoders.append(encoder)
        return known.values

    @cached_property
    def _idle_encoders(self) -> list[Encoder]:
        """Threads come and go, so each borrows an encoder, with the words that it has met."""
        return []

    @cached_property
    def _matrices(self) -> list[Matrix]:
        return [Matrix(*self.layers[name], self.kernel) for name in _LAYER_SIZES]

    def store(self, record: ModelRecord) -> None:
        record.put_rows("keys", self.keys)
        record.put_integers("row_of_key", self.row_of_key)
        record.arrays["rows"] = self.rows.ravel()
        for name, layer in self.layers.items():
            layer.store(record, name)

    @classmethod
    def restore(cls, record: ModelRecord) -> "Network":
        keys, stored = record.rows("keys", HALF_KEY, HALF_KEY), record.array("rows", "i")
        count, rest = divmod(len(stored), SIZES["width"])
        require(stored.itemsize == 1 and count and not rest, "its network's rows are malformed")
        return cls(
            keys,
            record.numbers("row_of_key", np.intc, len(keys), 0, count - 1),
            stored.reshape(count, -1),
            {name: Layer.restore(record, name, *sizes) for name, sizes in _LAYER_SIZES.items()},
        )
