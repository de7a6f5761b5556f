"""Networks with random weights, and the network's arithmetic in plain NumPy."""

import numpy as np
from toy_models import CORPUS, tagger_of

import hmmtag
from hmmtag.core.arrays import SparseRows
from hmmtag.core.block import Block
from hmmtag.models.network.features import feature_keys
from hmmtag.models.network.head import Head
from hmmtag.models.network.network import Layer, Network

WORDS = sorted({word for sentence in CORPUS for word, _ in sentence})


def random_layer(chance, outputs, inputs, largest, kind=np.int16):
    weights = chance.integers(-largest, largest + 1, (outputs, inputs)).astype(kind)
    return Layer(weights, chance.integers(-500, 500, outputs).astype(np.int16))


def random_network(seed=0, words=WORDS, wide=150, narrow=20):
    """It has a row for each feature of the words. The last two are the largest weights."""
    chance = np.random.default_rng(seed)
    keys = np.setdiff1d(feature_keys(Block.of_words(words)), [0]).astype(np.int64)
    layers = {
        "projection": random_layer(chance, 576, 64, wide),
        "forward": random_layer(chance, 128, 32, narrow, np.int8),
        "backward": random_layer(chance, 128, 32, narrow, np.int8),
        "mixing": random_layer(chance, 64, 128, narrow // 3, np.int8),
    }
    return Network(
        SparseRows.of(keys >> 16, keys & 0xFFFF, 1 << 16),
        chance.integers(0, 50, len(keys)).astype(np.intc),
        chance.integers(-40, 40, (50, 64)).astype(np.int8),
        layers,
    )


def random_head(network, tag_count, seed=0):
    return Head(network, random_layer(np.random.default_rng(seed), tag_count, 64, 60), power=1.5)


def toy_hybrid(seed=0, beam=5.0):
    counted = hmmtag.train(CORPUS, beam=beam)._pipeline.model
    head = random_head(random_network(seed), len(counted.lexicon.tags), seed)
    return tagger_of(counted.with_head(head))


def word_vectors(network, words):
    row_of_key = np.append(network.row_of_key, -1)
    keys = (network.keys.row_of_entry << 16) + network.keys.labels
    rows = np.vstack([network.rows, np.zeros(64, np.int8)]).astype(np.int64)
    wanted = feature_keys(Block([words]))
    at = keys.searchsorted(wanted)
    return 16 * rows[row_of_key[np.where(np.append(keys, -1)[at] == wanted, at, -1)]].sum(1)


def product(weights, bias, inputs, shift):
    sums = (inputs @ weights.T.astype(np.int64)).astype(np.int32)
    return ((sums >> shift).astype(np.int64) + bias).clip(-32768, 32767)


def squash(x):
    rest = 8 * (4095 - np.minimum(np.where(x < 0, -1 - x, x), 4095))
    size = 8191 - ((rest * rest >> 16) * rest >> 16)
    return np.where(x < 0, -size, size)


def lstm(weights, shares):
    outputs, cell = [np.full(32, 64)], np.zeros(32, np.int64)
    for share in shares:
        gates = product(weights, share, outputs[-1], 1).reshape(4, 32)
        enters, stays, _, leaves = 2 * (squash(gates) + 8192)
        written = enters * squash(gates[2]) >> 16
        cell = (2 * (stays * cell >> 16) + (written * 16 * 1517 >> 16)).clip(-31000, 31000)
        outputs.append((leaves * squash(cell) >> 22) + 64)
    return np.array(outputs[1:])


def states_of(network, words):
    """[words, 64] what every version of the kernel must give for a sentence, to the last bit."""
    layers = network.layers
    shares = product(*layers["projection"], word_vectors(network, words), 10)
    padded = np.pad(shares, ((2, 2), (0, 0)))
    window = sum(padded[at : at + len(words), 64 * at : 64 * at + 64] for at in range(5))
    near = (window.astype(np.int16).astype(np.int64) >> 6).clip(0, 127)
    forward = lstm(layers["forward"].weights, shares[:, 320:448])
    backward = lstm(layers["backward"].weights, shares[::-1, 448:])[::-1]
    mixed = product(*layers["mixing"], np.hstack([near, forward, backward]), 1)
    return 64 * near + mixed.clip(0, 16383)


def scores_of(head, words):
    return product(*head.layer, states_of(head.network, words), 10)
