"""Running the network's kernel over a block."""

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int8_t, int16_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport extended
from hmmtag.core.memory cimport count_steps, prefetch
from hmmtag.core.search cimport Rows, entry_of, rows_of, size_of
from hmmtag.core.tokens cimport Token
from hmmtag.models.network cimport kernel
from hmmtag.models.network.features cimport FEATURES, find_keys
from hmmtag.models.network.kernel cimport (
    JOINED, SHARES, STATE, WIDTH, Kernel, Layer, Layers, kernel_at,
)

import numpy as np

from hmmtag.core.arrays import table_memory

cdef enum:
    GROUP = 512  # words that are encoded together. A longer sentence is read in such stretches.
    KEPT_WORDS = 30_000  # whose shares are kept: 35 MB, once so many have been met
    SLOTS = 1 << 16
    ROW_BITS = 4  # a sum of rows is shifted by so much, to use the range of 16 bits


cdef struct Kept:
    uint64_t key
    uint64_t times  # that it was met, halved whenever words are dropped


SIZES = {
    "width": WIDTH, "window": kernel.WINDOW, "state": STATE, "memory": kernel.MEMORY,
    "gates": kernel.GATES, "shares": SHARES, "joined": JOINED, "panel": kernel.PANEL,
    "stretch": GROUP,
}
ONES = {
    "row": 1 << ROW_BITS, "wide": 1 << kernel.WIDE_BITS, "narrow": 1 << kernel.NARROW_BITS,
    "value": 1 << kernel.VALUE_BITS, "near": 1 << kernel.NEAR_BITS,
    "memory": 1 << kernel.MEMORY_BITS, "tanh": kernel.TANH_ONE,
}
MEMORY_ZERO = kernel.MEMORY_ZERO


def kernel_names():
    """The versions of the kernel that this processor can run, the quickest last."""
    names = []
    while kernel_at(len(names)):
        names.append(kernel_at(len(names)).name.decode())
    return names


@cython.final
cdef class Matrix:
    """A layer's weights, [outputs, inputs], laid out for one version of the kernel. A narrow
    layer's are int8, and a wide one's int16."""

    cdef const Kernel* kernel
    cdef Layer layer
    cdef int outputs, inputs
    cdef int used  # outputs, without any at the end of the last panel that have no weights
    cdef bint is_narrow
    cdef object keep_alive

    def __init__(self, weights, const int16_t[::1] bias, str version):
        self.kernel = kernel_at(kernel_names().index(version))
        self.outputs, self.inputs = weights.shape
        if self.outputs % kernel.PANEL or len(bias) != self.outputs:
            raise ValueError("a layer needs whole panels, and a bias for each output")
        self.used = np.flatnonzero(weights.any(axis=1)).max(initial=self.outputs - kernel.PANEL) + 1
        self.is_narrow = weights.dtype == np.int8
        if not (self.is_narrow and self.kernel.interleaves):
            weights = weights.astype(np.int16)
        if self.kernel.interleaves:
            together = 4 // weights.itemsize
            weights = weights.reshape(-1, kernel.PANEL, self.inputs // together, together)
            weights = weights.swapaxes(1, 2)
        cdef uint8_t[::1] packed = (memory := table_memory(weights.nbytes))
        memory.view(weights.dtype)[:] = weights.ravel()
        self.keep_alive, self.layer = (packed, bias), Layer(&packed[0], &bias[0])

    cdef Layer checked(self, const Kernel* version, int outputs, int inputs, bint narrow) except *:
        if self.kernel != version or (
            self.outputs != outputs or self.inputs != inputs or self.is_narrow != narrow
        ):
            raise ValueError("the layer does not fit the network")
        return self.layer

    def scores(self, const int16_t[:, ::1] states):
        """[words, outputs], for the weights of a head. Its last few outputs may be padding."""
        cdef Layer layer = self.checked(self.kernel, self.outputs, STATE, False)
        cdef int16_t[:, ::1] out = (scores := np.empty((len(states), self.outputs), np.int16))
        if states.shape[1] != STATE:
            raise ValueError("these are not the network's states")
        if len(states):
            with nogil:
                self.kernel.score(layer, self.used, &states[0, 0], states.shape[0], &out[0, 0])
        return scores

    def certain_tags(self, const int16_t[:, ::1] scores, int margin):
        """[words] the tag that leads every other by more than the margin, or -1."""
        cdef int[::1] out = (tags := np.empty(len(scores), np.intc))
        if len(scores):
            with nogil:
                self.kernel.find_certain(
                    &scores[0, 0], scores.shape[1], scores.shape[0], margin, &out[0]
                )
        return tags


def best_tags(head, Block block not None, tag_sets, const int[::1] rows):
    """[words] the likeliest tag in each one's row of `tag_sets`, or of all for row -1. Of a
    column's hundreds of tags a row has only a few, so just those are scored."""
    cdef const Kernel* version = kernel_at(kernel_names().index(head.network.kernel))
    cdef const int16_t[:, ::1] states = head.network.states(block), weights = head.layer.weights
    cdef const int16_t[:, ::1] word_scores = head.word_scores
    cdef const int16_t[::1] bias = head.layer.bias
    cdef const int[::1] word_rows = head.word_rows(block), every = np.arange(len(bias), dtype="i")
    cdef int[::1] chosen = (tags := np.empty(block.word_count, np.intc))
    cdef Rows sets = rows_of(tag_sets)
    cdef Py_ssize_t word
    if len(rows) != block.word_count:
        raise ValueError("one row a word is needed")
    with nogil:
        for word in range(block.word_count):
            chosen[word] = version.best_of(
                Layer(&weights[0, 0], &bias[0]),
                &word_scores[word_rows[word], 0] if word_rows[word] >= 0 else NULL,
                sets.labels + sets.starts[rows[word]] if rows[word] >= 0 else &every[0],
                size_of(sets, rows[word]) if rows[word] >= 0 else every.shape[0],
                &states[word, 0],
            )
    return tags


@cython.final
cdef class Encoder:
    """Gives each word its state. For one thread at a time.

    Most of the arithmetic depends on a word alone: its *shares* in each place of the window and in
    each gate. So they are kept for the words met lately. When there is no room, the rarer are
    dropped.
    """

    cdef const Kernel* kernel
    cdef Layers layers
    cdef Rows keys  # the high half of a feature's key > the low half
    cdef const int[::1] row_of_key
    cdef const int8_t[:, ::1] rows
    cdef object keep_alive

    cdef int16_t* shares  # [KEPT_WORDS, SHARES]
    cdef Py_ssize_t kept
    cdef Kept kept_words[KEPT_WORDS]
    cdef uint16_t slots[SLOTS]  # open addressing: 1 + a kept word's place, or 0

    # Of the group that is being encoded.
    cdef ptrdiff_t starts[GROUP + 1]  # [sentences + 1]
    cdef const int16_t* own_shares[GROUP]  # [words]
    cdef uint32_t new_keys[GROUP * FEATURES]  # [words that were not kept, FEATURES]
    cdef int new_entries[GROUP * FEATURES]
    cdef int16_t new_vectors[GROUP * WIDTH]
    cdef uint8_t joined[GROUP * JOINED]

    def __init__(self, keys, const int[::1] row_of_key, const int8_t[:, ::1] rows, matrices):
        cdef Matrix projection, forward, backward, mixing
        projection, forward, backward, mixing = matrices
        self.kernel = projection.kernel
        self.layers = Layers(
            projection.checked(self.kernel, SHARES, WIDTH, False),
            forward.checked(self.kernel, kernel.GATES, kernel.MEMORY, True),
            backward.checked(self.kernel, kernel.GATES, kernel.MEMORY, True),
            mixing.checked(self.kernel, STATE, JOINED, True),
        )
        cdef int16_t[::1] memory = table_memory(2 * KEPT_WORDS * SHARES).view(np.int16)
        self.shares = &memory[0]
        self.keys, self.row_of_key, self.rows = rows_of(keys), row_of_key, rows
        self.keep_alive = keys, matrices, memory

    def states(self, Block block not None):
        """[words, STATE]"""
        if block.spelled_count != block.word_count:
            raise ValueError("the block has no tokens yet")
        cdef int16_t[:, ::1] out = (states := np.empty((block.word_count, STATE), np.int16))
        cdef Py_ssize_t first = 0, sentence = 0, count, steps = 0
        with nogil:
            while first < block.word_count:
                count = self.take_group(block, first, &sentence)
                self.find_shares(block, first, self.starts[count])
                self.kernel.encode(
                    &self.layers, self.own_shares, self.starts, count, self.joined, &out[first, 0]
                )
                first += self.starts[count]
                count_steps(&steps, 64 * GROUP)
        return states

    cdef Py_ssize_t take_group(
        self, Block block, Py_ssize_t first, Py_ssize_t* sentence
    ) noexcept nogil:
        """Fill `starts` with the sentences from word `first` on that fit, and return how many."""
        cdef Py_ssize_t end, count = 0
        while sentence[0] < block.sentence_count:
            end = block.starts[sentence[0] + 1] - first
            if end > GROUP:
                break
            if end > self.starts[count]:
                count += 1
                self.starts[count] = end
            sentence[0] += 1
        if count == 0:
            count, self.starts[1] = 1, GROUP
        return count

    cdef void find_shares(self, Block block, Py_ssize_t first, Py_ssize_t count) noexcept nogil:
        """Fill `own_shares`."""
        cdef const Token* tokens = block.tokens + first
        cdef Py_ssize_t index, slot, known
        cdef uint64_t key
        if self.kept + count > KEPT_WORDS:
            self.drop_rare_words()
        known = self.kept
        for index in range(count):
            key = extended(tokens[index].fingerprint, tokens[index].direction)
            slot = self.slot_of(key)
            if not self.slots[slot]:
                find_keys(
                    block.characters.data, tokens + index,
                    self.new_keys + (self.kept - known) * <int>FEATURES,
                )
                self.kept_words[self.kept] = Kept(key, 0)
                self.kept += 1
                self.slots[slot] = self.kept
            self.kept_words[self.slots[slot] - 1].times += 1
            self.own_shares[index] = self.shares + (self.slots[slot] - 1) * <Py_ssize_t>SHARES
        self.sum_rows(self.kept - known)
        self.kernel.project(
            &self.layers, self.new_vectors, self.kept - known,
            self.shares + known * <Py_ssize_t>SHARES,
        )

    cdef inline Py_ssize_t slot_of(self, uint64_t key) noexcept nogil:
        """The word's, or a free one."""
        cdef Py_ssize_t slot = key % SLOTS
        while self.slots[slot] and self.kept_words[self.slots[slot] - 1].key != key:
            slot = (slot + 1) % SLOTS
        return slot

    cdef void drop_rare_words(self) noexcept nogil:
        """Until at least a third of the room is free."""
        cdef Py_ssize_t word, count, shift = 0, left = self.kept
        while 3 * left > 2 * <Py_ssize_t>KEPT_WORDS:
            shift, left = shift + 1, 0
            for word in range(self.kept):
                left += self.kept_words[word].times >> shift > 0
        memset(self.slots, 0, sizeof(self.slots))
        count, self.kept = self.kept, 0
        for word in range(count):
            if self.kept_words[word].times >> shift:
                self.kept_words[self.kept] = self.kept_words[word]
                self.kept_words[self.kept].times >>= 1
                if self.kept < word:
                    memcpy(
                        self.shares + self.kept * <Py_ssize_t>SHARES,
                        self.shares + word * <Py_ssize_t>SHARES, SHARES * sizeof(int16_t),
                    )
                self.slots[self.slot_of(self.kept_words[self.kept].key)] = self.kept + 1
                self.kept += 1

    cdef void sum_rows(self, Py_ssize_t words) noexcept nogil:
        """Fill `new_vectors`. Each pass asks for what the next will read."""
        cdef Py_ssize_t index, unit, count = words * <int>FEATURES
        cdef const uint32_t* keys = self.new_keys
        cdef int* entries = self.new_entries
        cdef const int8_t* row
        cdef int16_t* vector
        for index in range(count):
            prefetch(self.keys.labels + self.keys.starts[keys[index] >> 16])
        for index in range(count):
            entries[index] = entry_of(self.keys, keys[index] >> 16, keys[index] & 0xFFFF)
            if entries[index] >= 0:
                prefetch(&self.row_of_key[entries[index]])
        for index in range(count):
            if entries[index] >= 0:
                entries[index] = self.row_of_key[entries[index]]
                prefetch(&self.rows[entries[index], 0])
                prefetch(&self.rows[entries[index], <int>WIDTH - 1])
        memset(self.new_vectors, 0, words * WIDTH * sizeof(int16_t))
        for index in range(count):
            if entries[index] >= 0:
                row = &self.rows[entries[index], 0]
                vector = self.new_vectors + index // <int>FEATURES * WIDTH
                for unit in range(<int>WIDTH):
                    vector[unit] += row[unit] * (1 << ROW_BITS)
