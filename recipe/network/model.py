"""The network in PyTorch, and its translation into the integers that hmmtag runs."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from hmmtag.core.arrays import Floats, SparseRows, as_shorts
from hmmtag.models.network.encoder import MEMORY_ZERO, ONES, SIZES
from hmmtag.models.network.network import HALF_KEY, LARGEST_NARROW, Layer, Network
from recipe.network.vocabulary import Vocabulary

_WIDTH, _WINDOW, _STATE, _MEMORY = (SIZES[name] for name in ("width", "window", "state", "memory"))
_CLIPPED = 1e-5  # the share of the rows' numbers that may be too large for a byte
_LARGEST_NEAR = 127 / ONES["near"]

# For each output or input of a layer, the integer that stands for 1 in the kernel. Its gates take
# half their argument; only the cell's input goes through tanh.
_GATE_ONES = ONES["tanh"] * np.repeat([0.5, 0.5, 1, 0.5], _MEMORY)
_JOINED_ONES = np.repeat([ONES["near"], ONES["memory"]], [_STATE, 2 * _MEMORY])
# And so, for the narrow layers, that which stands for 1 among their weights.
_RECURRENT_ONES = ONES["narrow"] * _GATE_ONES[:, None] / ONES["memory"]
_NARROW_ONES = {
    "lstm.weight_hh_l0": _RECURRENT_ONES,
    "lstm.weight_hh_l0_reverse": _RECURRENT_ONES,
    "mixing.weight": ONES["narrow"] * ONES["value"] / _JOINED_ONES[None, :],
}


class Student(nn.Module):
    def __init__(self, vocabulary: Vocabulary, pieces: Tensor, tag_counts: Sequence[int]) -> None:
        """`pieces` has a pretrained vector for each of the vocabulary's pieces."""
        super().__init__()
        self.vocabulary, self.tag_counts = vocabulary, list(tag_counts)
        self.rows = nn.Embedding(vocabulary.row_count, _WIDTH, sparse=True)
        nn.init.normal_(self.rows.weight, std=0.02)
        # What is known of a row beforehand: its word's pretrained vector, or its listed classes.
        # A projection of that is part of the row, so that rare rows learn from common ones.
        parts = torch.from_numpy(vocabulary.parts_of_set).float()
        self.priors = torch.zeros(vocabulary.row_count, pieces.shape[1] + parts.shape[1])
        piece_rows, first = np.unique(vocabulary.rows_of(vocabulary.piece_keys), return_index=True)
        self.priors[piece_rows, : pieces.shape[1]] = pieces[first]
        self.priors[vocabulary.first_listed_row :, pieces.shape[1] :] = parts
        self.from_prior = nn.Linear(self.priors.shape[1], _WIDTH, bias=False)
        self.window = nn.Linear(_WINDOW * _WIDTH, _STATE)
        self.lstm = nn.LSTM(_WIDTH, _MEMORY, batch_first=True, bidirectional=True)
        self.mixing = nn.Linear(SIZES["joined"], _STATE)
        self.heads = nn.Linear(_STATE, sum(tag_counts))

    def whole_rows(self, ids: Tensor) -> Tensor:
        return (self.rows(ids) + self.from_prior(self.priors[ids])) * (ids > 0)[:, None]

    def forward(self, rows: Tensor) -> Sequence[Tensor]:
        """From [sentences, words, features] row ids to each head's [all words, tags] scores."""
        sentences, words, features = rows.shape
        distinct, places = rows.view(-1, features).unique(return_inverse=True)
        vectors = nn.functional.embedding_bag(places, self.whole_rows(distinct), mode="sum")
        vectors = vectors.view(sentences, words, _WIDTH)
        padded = nn.functional.pad(vectors, (0, 0, _WINDOW // 2, _WINDOW // 2))
        near = self.window(torch.cat([padded[:, at : at + words] for at in range(_WINDOW)], 2))
        near = nn.functional.hardtanh(near, 0, _LARGEST_NEAR)
        far, _ = self.lstm(vectors)
        states = near + self.mixing(torch.cat([near, far], 2)).relu()
        return self.heads(states.flatten(0, 1)).split(self.tag_counts, dim=1)

    @torch.no_grad()
    def keep_in_range(self) -> None:
        """After each step, so that the narrow layers' weights will fit their seven bits."""
        for name, ones in _NARROW_ONES.items():
            largest = torch.from_numpy(LARGEST_NARROW / ones).float()
            self.get_parameter(name).clamp_(-largest, largest)

    @torch.no_grad()
    def in_integers(self) -> tuple[Network, list[Layer]]:
        """The network, and each head's layer."""
        vocabulary, value_one = self.vocabulary, ONES["value"]
        rows = self.whole_rows(torch.arange(vocabulary.row_count)).numpy()
        row_one = 127 / np.quantile(np.abs(rows), 1 - _CLIPPED)
        own = {name: values.numpy() for name, values in self.named_parameters()}
        narrow = {
            name: np.rint(own[name] * ones).astype(np.int8) for name, ones in _NARROW_ONES.items()
        }

        # A word's shares: for each place of the window, and then for each direction's gates.
        weights = [*np.split(own["window.weight"], _WINDOW, axis=1)]
        biases = [np.zeros(_STATE)] * _WINDOW
        biases[_WINDOW // 2] = own["window.bias"] + 0.5 / ONES["near"]  # as the kernel rounds down
        layers = {}
        for name, way in {"forward": "l0", "backward": "l0_reverse"}.items():
            recurrent = narrow[f"lstm.weight_hh_{way}"]
            layers[name] = Layer(recurrent, np.zeros(len(recurrent), np.int16))
            bias = own[f"lstm.bias_ih_{way}"] + own[f"lstm.bias_hh_{way}"]
            weights.append(own[f"lstm.weight_ih_{way}"])
            biases.append(bias - _of_blank_memory(recurrent) / _GATE_ONES)
        share_ones = np.concatenate([np.full(_WINDOW * _STATE, value_one), _GATE_ONES, _GATE_ONES])
        layers["projection"] = _wide_layer(
            np.vstack(weights), np.concatenate(biases), row_one * ONES["row"], share_ones
        )
        mixing = narrow["mixing.weight"]
        bias = own["mixing.bias"] * value_one - _of_blank_memory(mixing[:, _STATE:])
        layers["mixing"] = Layer(mixing, as_shorts(bias))

        keys = SparseRows.of(*np.divmod(vocabulary.keys.astype(np.int64), HALF_KEY), HALF_KEY)
        row_bytes = np.rint(rows * row_one).clip(-127, 127).astype(np.int8)
        heads = _wide_layer(own["heads.weight"], own["heads.bias"], value_one, value_one)
        ends = np.cumsum(self.tag_counts)[:-1]
        return Network(keys, vocabulary.row_of_key, row_bytes, layers), [
            *map(Layer, np.split(heads.weights, ends), np.split(heads.bias, ends))
        ]


def _of_blank_memory(weights: NDArray[np.int8]) -> Floats:
    """What each output gets from LSTM outputs of 0, whose bytes are not 0. The bias cancels it.
    The half is because the kernel rounds those bytes down."""
    return weights.sum(1, dtype=float) * (MEMORY_ZERO - 0.5) / ONES["narrow"]


def _wide_layer(
    weights: Floats, bias: Floats, input_one: float, output_one: float | Floats
) -> Layer:
    """Each `one` is the integer that stands for 1. Each output may have its own."""
    output_ones = np.broadcast_to(output_one, len(weights))
    scaled = weights * (output_ones / input_one * ONES["wide"])[:, None]
    return Layer(as_shorts(scaled), as_shorts(bias * output_ones))
