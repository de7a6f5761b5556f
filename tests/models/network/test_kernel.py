"""Every version of the network's kernel, against the same arithmetic in NumPy."""

import random
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import toy_networks as toy

import hmmtag
from hmmtag.core.block import Block
from hmmtag.models.network.encoder import SIZES, kernel_names
from hmmtag.models.network.head import Head

SENTENCE = "Did the PACKAGE of zorblings , sent in 1999 by @ann , ship yet ? 😀".split()  # noqa: SIM905


def sentences_of(lengths, words=(*toy.WORDS, "Zorb", "", "7", "😀")):
    chance = random.Random(0)
    return [chance.choices(words, k=length) for length in lengths]


def certain_tags(scores, margin):
    ranked = np.sort(scores, axis=1)
    return np.where(ranked[:, -1] - ranked[:, -2] > margin, scores.argmax(1), -1)


@pytest.fixture(scope="module", params=["random", "extreme", "shipped"])
def head(request):
    """The extreme weights overflow and saturate wherever that is possible."""
    if request.param == "shipped":
        return hmmtag.load()._pipeline.model.head
    largest = {"wide": 32767, "narrow": 63} if request.param == "extreme" else {}
    return toy.random_head(toy.random_network(**largest), 40)


@pytest.mark.parametrize("kernel", kernel_names())
def test_each_version_gives_the_oracles_numbers(head, kernel):
    head = replace(head, network=replace(head.network, kernel=kernel))
    sentences = [SENTENCE, *sentences_of([1, 0, 2, 3, 5, 200, 0, 400, 17])]
    expected = np.vstack([toy.scores_of(head, words) for words in sentences if words])
    for _ in range(2):  # the second time, the words' shares have been kept
        scores = head.scores(Block(sentences))
        assert (scores[:, : expected.shape[1]] == expected).all()
    assert (head.certain_tags(scores, 300) == certain_tags(expected, 300)).all()


def test_the_quickest_version_that_the_processor_has_is_used():
    flags = Path("/proc/cpuinfo")
    if not flags.exists():
        pytest.skip("only Linux lists the processor's instructions there")
    has = set(flags.read_text().split())
    expected = "avx2" if "avx2" in has else "portable"
    if has >= {"avx512_vnni", "avx512bw", "avx512vl"}:
        expected = "vnni"
    assert toy.random_network().kernel == expected


@pytest.fixture(scope="module")
def arm_program(tmp_path_factory):
    if not (shutil.which("aarch64-linux-gnu-gcc") and shutil.which("qemu-aarch64")):
        pytest.skip("needs Debian's gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user")
    program, here = tmp_path_factory.mktemp("arm") / "run_kernel", Path(__file__)
    flags = ["-O3", "-static", "-I", here.parents[3] / "src", "-o", program]
    subprocess.run(["aarch64-linux-gnu-gcc", *flags, here.with_name("run_kernel.c")], check=True)
    return program


def test_arm_gives_the_oracles_numbers(head, arm_program):
    words, network = [*SENTENCE, *sentences_of([60])[0]], head.network
    head = Head(network, type(head.layer)(*(part[:32] for part in head.layer)))  # one panel
    layers = [network.layers[name] for name in ("projection", "forward", "backward", "mixing")]
    parts = [[len(words), 32], *(part for layer in (*layers, head.layer) for part in layer)]
    given = np.concatenate([*map(np.ravel, [*parts, toy.word_vectors(network, words)])])
    output = subprocess.check_output(
        ["qemu-aarch64", arm_program], input=given.astype("<i2").tobytes()
    )
    expected = toy.scores_of(head, words)
    assert np.frombuffer(output, "<i2", expected.size).tolist() == expected.ravel().tolist()
    certain = np.frombuffer(output, "<i4", offset=2 * expected.size)
    assert certain.tolist() == certain_tags(expected, 512).tolist()


def test_the_integers_stand_for_an_ordinary_lstm():
    chance = np.random.default_rng(0)
    weights, inputs = chance.normal(0, 0.2, (128, 32)), chance.normal(0, 1.5, (30, 128))
    ones = 1517 * np.repeat([0.5, 0.5, 1, 0.5], 32)
    narrow = np.rint(weights * ones[:, None] * 2 / 64)
    shares = np.rint(inputs * ones - narrow.sum(1) * 63.5 / 2).astype(np.int64)
    output, cell = np.zeros(32), np.zeros(32)
    for given, found in zip(inputs, toy.lstm(narrow, shares), strict=True):
        gates = (given + weights @ output).reshape(4, 32)
        enters, stays, _, leaves = 1 / (1 + np.exp(-gates))
        cell = stays * cell + enters * np.tanh(gates[2])
        output = leaves * np.tanh(cell)
        assert (found - 63.5) / 64 == pytest.approx(output, abs=0.07)


def test_a_very_long_sentence_is_read_in_stretches():
    network, size = toy.random_network(), SIZES["stretch"]
    short, long, last = sentences_of([3, 2 * size + 9, 4])
    stretches = [short, long[:size], long[size : 2 * size], long[2 * size :], last]
    expected = np.vstack([toy.states_of(network, words) for words in stretches])
    assert (network.states(Block([short, long, last])) == expected).all()


def test_dropping_the_kept_words_changes_nothing():
    network = toy.random_network()
    sentences = [[f"w{number}", "old", f"{number}s"] for number in range(20_000)]
    states = network.states(Block(sentences))
    for at in range(0, len(sentences), 997):
        assert (states[3 * at : 3 * at + 3] == toy.states_of(network, sentences[at])).all()
