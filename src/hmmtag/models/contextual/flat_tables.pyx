"""The default model's edges again, laid out for Viterbi on a small tagset.

Every number is copied from `EdgeTables`. Where that searches sorted rows, this counts bits.
"""

cimport cython
from libc.string cimport memcpy, memset

from hmmtag.models.contextual.emissions cimport EmissionModel
from hmmtag.core.search cimport Rows

import numpy as np

from hmmtag.core.arrays import table_memory

cdef enum:
    MOST_CELLS = 1 << 27  # so that a pair's key fits 32 bits
    ENTRIES_A_BUCKET = 3  # on average, at most


@cython.final
cdef class FlatTables:
    """Raises OverflowError for a model that is too large for them."""

    def __init__(
        self, EdgeTables tables not None, EmissionModel emission_model not None, double beam
    ):
        cdef int word_count = emission_model.vocabulary.word_count
        # [uses + 1] the first is for a word with a tag that it was never seen with
        cdef int[::1] places = np.empty(tables.uses.starts[word_count] + 1, dtype=np.intc)
        if tables.tag_count > MAX_FLAT_TAGS:
            raise OverflowError
        self.memory, self.width = [], tables.tag_count + 1
        self.tabulate_tags(tables)
        self.fill_rows(tables, places)
        self.fill_buckets(tables, places, word_count)
        self.known = CandidateTable(emission_model, tables, beam, places)

    cdef void* allocate(self, Py_ssize_t size) except NULL:
        cdef unsigned char[::1] memory = table_memory(size)
        self.memory.append(memory)
        return &memory[0]

    cdef int tabulate_tags(self, EdgeTables tables) except -1:
        cdef int before, previous, tag, width = self.width
        self.by_tags = <float*>self.allocate(width * width * width * sizeof(float))
        self.tag_pairs = <Mix*>self.allocate(width * width * sizeof(Mix))
        for previous in range(width):
            for tag in range(width):
                self.tag_pairs[previous * width + tag] = tables.tag_pair(previous, tag)
                for before in range(width):
                    self.by_tags[(previous * width + before) * width + tag] = tables.by_tags(
                        before, previous, tag
                    )
        return 0

    cdef int fill_rows(self, EdgeTables tables, int[::1] places) except -1:
        cdef int use, use_count = places.shape[0] - 1
        cdef Py_ssize_t histories = tables.histories.starts[use_count]
        cdef Py_ssize_t end = EMPTY_ROW + ROW_CELLS, most = (
            end + (ROW_CELLS + 2) * <Py_ssize_t>use_count + tables.before.starts[use_count]
            + 2 * <Py_ssize_t>tables.after.starts[use_count]
            + 4 * histories + tables.after_history.starts[histories]
        )
        if most >= MOST_CELLS:
            raise OverflowError
        self.cells = <float*>self.allocate(most * sizeof(float))
        (<History*>self.cells)[0] = History(0, 1, 0)
        (<Row*>(self.cells + <int>EMPTY_ROW))[0] = Row(0, 0, 0, 0, 0, 1)
        places[0] = EMPTY_ROW
        for use in range(use_count):
            places[use + 1], end = end, write_row(self.cells, end, tables, use)
        return 0

    cdef int fill_buckets(self, EdgeTables tables, const int[::1] places, int word_count) except -1:
        cdef int word, use, step, entry, target, use_count = places.shape[0] - 1
        cdef Py_ssize_t size = 1, entries = tables.pairs.starts[tables.after.starts[use_count]]
        cdef int[::1] word_of_use = np.empty(use_count, dtype=np.intc)
        while size <= max(word_count, entries // ENTRIES_A_BUCKET):
            size *= 2
        cdef unsigned char[::1] filled = np.zeros(size, dtype=np.uint8)
        cdef uint64_t number
        cdef uint32_t key
        cdef Bucket* bucket
        self.buckets, self.bucket_mask = <Bucket*>self.allocate(size * sizeof(Bucket)), size - 1
        self.spilled = Index.__new__(Index)
        memset(self.buckets, 0, size * sizeof(Bucket))
        for word in range(word_count):
            for use in range(tables.uses.starts[word], tables.uses.starts[word + 1]):
                word_of_use[use] = word
        for use in range(use_count):
            for step in range(tables.after.starts[use], tables.after.starts[use + 1]):
                for entry in range(tables.pairs.starts[step], tables.pairs.starts[step + 1]):
                    target = tables.pairs.labels[entry]
                    number = bucket_number(word_of_use[use], word_of_use[target], size - 1)
                    key = pair_key(tables.uses.labels[use], places[target + 1])
                    bucket = self.buckets + number
                    if filled[number] < SPILL_MARKS:
                        bucket.keys[filled[number]] = key
                        memcpy(bucket.adds + filled[number], tables.by_pair.add + entry, 4)
                        filled[number] += 1
                    else:
                        bucket.adds[SPILL_MARKS] |= spill_mark(key)
                        slot = self.spilled.claim(spill_key(number, key))
                        memcpy(&slot.second, tables.by_pair.add + entry, 4)
        return 0


cdef inline uint64_t mask_of(Rows rows, int row) noexcept:
    cdef uint64_t mask = 0
    cdef int entry
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        mask |= <uint64_t>1 << rows.labels[entry]
    return mask


cdef Py_ssize_t write_row(float* cells, Py_ssize_t end, EdgeTables tables, int use) noexcept:
    """Write a use's Row and its values at an even place, and return the next even place."""
    cdef Row* row = <Row*>(cells + end)
    cdef History* history
    cdef int entry, context
    row[0] = Row(
        mask_of(tables.before, use), mask_of(tables.after, use), mask_of(tables.histories, use),
        0, 0, tables.by_word.keep[use],
    )
    end += ROW_CELLS
    for entry in range(tables.before.starts[use], tables.before.starts[use + 1]):
        cells[end] = tables.own[entry]
        end += 1
    row.steps = end
    for entry in range(tables.after.starts[use], tables.after.starts[use + 1]):
        cells[end], cells[end + 1] = tables.by_word.add[entry], tables.by_pair.keep[entry]
        end += 2
    end += end & 1
    row.histories, history = end, <History*>(cells + end)
    end += 4 * count_bits(row.history_tags)
    for context in range(tables.histories.starts[use], tables.histories.starts[use + 1]):
        history[0] = History(
            end, tables.by_history.keep[context], mask_of(tables.after_history, context)
        )
        history += 1
        for entry in range(
            tables.after_history.starts[context], tables.after_history.starts[context + 1]
        ):
            cells[end] = tables.by_history.add[entry]
            end += 1
    return end + (end & 1)
