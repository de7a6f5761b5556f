"""Working out the numbers of edges.pxd, in one pass over the stored counts.

`Contexts` says what those are. They are read as narrow as the model file has them, and are checked
here, so no other copy of them is ever made for tagging.
"""

cimport cython
from libc.stdint cimport uint8_t
from libc.string cimport memset

from hmmtag.core.index cimport Slot
from hmmtag.core.memory cimport prefetch
from hmmtag.core.search cimport rows_of
from hmmtag.models.markov.trie cimport Trie

import numpy as np

from hmmtag.core.arrays import table_memory
from hmmtag.core.record import Damage
from hmmtag.models.markov.transitions import Trigrams, witten_bell_transitions

cdef enum:
    ENTRIES_A_BUCKET = 3  # on average, at most
    AHEAD = 16  # pairs between asking for memory and using it


cdef struct Reader:  # of a record's `ByteCodes`
    const uint8_t* codes
    const double* values
    const double* apart


cdef struct RowReader:  # of sparse rows, in which each context has counts and a rest
    Reader sizes, labels, counts, rests


cdef struct Waiting:  # a pair's add, while its bucket comes from memory
    uint32_t bucket, key
    float add


cdef struct Use:
    double inverse  # 1 / P(w | t)
    int word, tag


@cython.final
cdef class EdgeTables:
    """`contexts` is a record of `Contexts`, and `words` the lexicon without case."""

    def __init__(self, contexts, words):
        self.keep_alive, self.tables.uses = [words.entries], rows_of(words.entries)
        self.tables.width = len(words.tags) + 1
        self.spilled = Index.__new__(Index)
        add_tag_tables(self, contexts)
        RowWriter(self, contexts, words).write_rows()
        self.tables.spilled = self.spilled.table

    cdef void* allocate(self, Py_ssize_t size) except NULL:
        cdef unsigned char[::1] memory = table_memory(size)
        self.keep_alive.append(memory)
        return &memory[0]


cdef add_tag_tables(EdgeTables owner, contexts):
    cdef Tables* tables = &owner.tables
    cdef int before, previous, tag, context, width = tables.width
    chain = witten_bell_transitions(Trigrams.restore(contexts, width - 1), width - 1)
    pairs = contexts.rows("tag_pairs", width, width - 1)
    total, rest = [contexts.counts(f"tag_pair_{name}", len(pairs)) for name in ("total", "rest")]
    cdef const double[::1] base = chain.base
    cdef Trie chain_trie = chain.compile(), pair_trie = Trie()
    first_tags = pair_trie.add(ROOT, np.arange(width, dtype=np.int64))
    second_tags = pairs.labels.astype(np.int64)
    pair_trie.add(first_tags[pairs.row_of_entry], second_tags, rest / total, 1 / total)
    pair_trie.pack(width)
    tables.by_tags_trie, tables.tag_pairs_trie = chain_trie.nodes, pair_trie.nodes
    tables.base, tables.is_small = &base[0], width <= LARGEST_SMALL_TAGSET + 1
    if not tables.is_small:
        owner.keep_alive += [base, chain_trie, pair_trie]
        return
    tables.by_tags = <float*>owner.allocate(width * width * width * sizeof(float))
    tables.tag_pairs = <Mix*>owner.allocate(width * width * sizeof(Mix))
    for previous in range(width):
        for before in range(width):
            context = context_of(tables, False, before, previous)
            for tag in range(width):
                tables.by_tags[context_of(tables, True, before, previous) + tag] = by_tags(
                    tables, False, context, previous, tag
                )
        for tag in range(width):
            tables.tag_pairs[previous * width + tag] = tag_pair(tables, False, previous, tag)


@cython.final
cdef class RowWriter:
    cdef EdgeTables owner
    cdef Tables* tables
    cdef RowReader before, after, histories, after_history, pairs
    cdef const int[::1] pair_uses  # the labels of `pairs`
    cdef Py_ssize_t pairs_read, use_count
    cdef Waiting waiting[AHEAD]
    cdef Use* uses
    cdef uint8_t* filled  # [buckets]
    cdef double* counts  # [uses + width] scratch, for one context
    cdef int* next_tags  # [width] scratch
    cdef int* other_tags  # [width] scratch
    cdef uint32_t end  # of the cells that are written
    cdef list keep_alive

    def __init__(self, EdgeTables owner, contexts, words):
        self.owner, self.tables, self.keep_alive = owner, &owner.tables, []
        self.use_count = uses = len(words.entries)
        befores = self.open(&self.before, contexts, "before", uses)
        steps = self.open(&self.after, contexts, "after", uses)
        histories = self.open(&self.histories, contexts, "histories", uses)
        onwards = self.open(&self.after_history, contexts, "after_history", histories)
        pairs = (sizes := contexts.integer_codes("pairs.sizes", steps, uses + 1)).total()
        self.pairs.sizes = self.reader(sizes)
        self.pair_uses = contexts.numbers("pairs.labels", np.intc, pairs, 0, uses - 1)
        self.before.counts = self.reader(contexts.count_codes("before_count", befores))
        self.after.counts = self.reader(contexts.count_codes("after_count", steps))
        self.after.rests = self.reader(contexts.count_codes("after_rest", uses))
        self.after_history.counts = self.reader(
            contexts.count_codes("after_history_count", onwards)
        )
        self.after_history.rests = self.reader(contexts.count_codes("history_rest", histories))
        self.pairs.counts = self.reader(contexts.count_codes("pair_count", pairs))
        self.pairs.rests = self.reader(contexts.count_codes("pair_rest", steps))

        cells = (ROW_CELLS + 2) * (uses + 2) + befores + 2 * steps + 4 * histories + onwards
        if not self.tables.is_small:
            cells += (befores + steps + histories + onwards + 3 * uses + histories) // 2 + 1
        if cells >= 2**31:
            raise MemoryError
        self.tables.cells = <float*>owner.allocate(cells * sizeof(float))
        self.tables.bucket_count = max(len(words.forms), pairs // ENTRIES_A_BUCKET) + 1
        self.tables.buckets = <Bucket*>owner.allocate(
            (self.tables.bucket_count + 1) * sizeof(Bucket)
        )
        memset(self.tables.buckets, 0, (self.tables.bucket_count + 1) * sizeof(Bucket))
        self.filled = <uint8_t*>self.scratch(self.tables.bucket_count)
        self.counts = <double*>self.scratch((uses + self.tables.width) * sizeof(double))
        self.next_tags = <int*>self.scratch(2 * self.tables.width * sizeof(int))
        self.other_tags = self.next_tags + self.tables.width
        self.uses = <Use*>self.scratch(uses * sizeof(Use))
        self.describe_uses(words.count, words.tag_totals, len(words.forms))

    cdef open(self, RowReader* rows, contexts, str name, count):
        """For `count` rows whose labels are tags. Return the number of their entries."""
        sizes = contexts.integer_codes(f"{name}.sizes", count, self.tables.width + 1)
        total = sizes.total()
        labels = contexts.integer_codes(f"{name}.labels", total, self.tables.width)
        rows.sizes, rows.labels = self.reader(sizes), self.reader(labels)
        return total

    cdef Reader reader(self, numbers) except *:
        self.keep_alive.append(numbers)
        codes, values, apart = [array.ctypes.data for array in numbers]
        return Reader(
            <const uint8_t*><size_t>codes, <const double*><size_t>values,
            <const double*><size_t>apart,
        )

    cdef void* scratch(self, Py_ssize_t size) except NULL:
        cdef uint8_t[::1] memory = np.zeros(size, np.uint8)
        self.keep_alive.append(memory)
        return &memory[0]

    cdef describe_uses(self, const double[::1] counts, const double[::1] totals, int word_count):
        cdef Rows uses = self.tables.uses
        cdef int word, use
        for word in range(word_count):
            for use in range(uses.starts[word], uses.starts[word + 1]):
                self.uses[use] = Use(
                    1 / (counts[use] / totals[uses.labels[use]]), word, uses.labels[use]
                )

    cdef int write_rows(self) except -1:
        cdef int* places = <int*>self.owner.allocate((self.use_count + 1) * sizeof(int)) + 1
        cdef Py_ssize_t use
        (<History*>self.tables.cells)[0] = History(0, 1, 0)
        (<Row*>(self.tables.cells + <int>EMPTY_ROW))[0] = Row(0, 0, 0, 0, 0, 1)
        (places - 1)[0], self.end, self.tables.rows = EMPTY_ROW, EMPTY_ROW + ROW_CELLS, places
        for use in range(self.use_count):
            places[use] = self.end
            self.write_row(self.uses[use])
            self.end += self.end & 1  # a TagSet must start at a multiple of 8 bytes
        for use in range(AHEAD):
            self.put_pair(self.waiting[use])
        return 0

    cdef int write_row(self, Use use) except -1:
        cdef float* cells = self.tables.cells
        cdef Row* row = <Row*>(cells + self.end)
        cdef History* history
        cdef int index, size = <int>read(&self.before.sizes)
        cdef double total
        for index in range(size):
            cells[self.end + ROW_CELLS + index] = read(&self.before.counts) * use.inverse
        self.end += ROW_CELLS + size
        self.write_tags(&self.before, size, self.other_tags, &row.previous_tags)

        size, row.steps = <int>read(&self.after.sizes), self.end
        total = self.read_context(&self.after, size, &row.keep)
        for index in range(size):
            cells[row.steps + 2 * index] = self.counts[index] / total
        self.end += 2 * size
        self.write_tags(&self.after, size, self.next_tags, &row.next_tags)
        for index in range(size):
            self.write_pairs(use, self.next_tags[index], cells + row.steps + 2 * index + 1)

        size, row.histories = <int>read(&self.histories.sizes), self.end + (self.end & 1)
        history, self.end = <History*>(cells + row.histories), row.histories + 4 * size
        self.write_tags(&self.histories, size, self.other_tags, &row.history_tags)
        for index in range(size):
            self.write_history(history + index)
        return 0

    cdef inline int write_history(self, History* history) except -1:
        cdef int index, size = <int>read(&self.after_history.sizes)
        cdef double total = self.read_context(&self.after_history, size, &history.keep)
        for index in range(size):
            self.tables.cells[self.end + index] = self.counts[index] / total
        history.adds, self.end = self.end, self.end + size
        return self.write_tags(&self.after_history, size, self.other_tags, &history.next_tags)

    cdef inline int write_pairs(self, Use first, int tag, float* keep) except -1:
        """The words that followed a use with some tag."""
        cdef int index, use, last = -1, size = <int>read(&self.pairs.sizes)
        cdef double total = self.read_context(&self.pairs, size, keep)
        cdef Py_ssize_t final = self.pair_uses.shape[0] - 1
        cdef Use* second
        cdef Pair pair
        cdef Waiting* waiting
        for index in range(size):
            prefetch(self.uses + self.pair_uses[min(self.pairs_read + AHEAD, final)])
            use = self.pair_uses[self.pairs_read]
            second = self.uses + use
            if use <= last or second.tag != tag:
                raise Damage("pairs is out of order")
            pair, last = pair_of(self.tables, first.word, second.word), use
            prefetch(self.tables.buckets + pair.bucket)
            waiting = self.waiting + self.pairs_read % AHEAD
            self.put_pair(waiting[0])
            waiting.bucket = pair.bucket
            waiting.key = key_in_bucket(self.tables, pair, first.tag, tag)
            waiting.add = <float>(self.counts[index] / total) * second.inverse
            self.pairs_read += 1
        return 0

    cdef inline int put_pair(self, Waiting pair) except -1:
        cdef Bucket* bucket = self.tables.buckets + pair.bucket
        cdef int filled = self.filled[pair.bucket]
        cdef Slot* slot
        if pair.key == 0:  # nothing has waited here yet
            return 0
        if filled < SPILL_MARKS:
            bucket.keys[filled], self.filled[pair.bucket] = pair.key, filled + 1
            memcpy(bucket.adds + filled, &pair.add, sizeof(float))
        else:
            bucket.adds[SPILL_MARKS] |= spill_mark(pair.key)
            slot = self.owner.spilled.claim(spill_key(pair.bucket, pair.key))
            memcpy(&slot.second, &pair.add, sizeof(float))
        return 0

    cdef inline double read_context(self, RowReader* rows, int size, float* keep) noexcept:
        """Leave its counts in `counts`, and return their total with the rest."""
        cdef double rest = read(&rows.rests), total = rest
        cdef int index
        for index in range(size):
            self.counts[index] = read(&rows.counts)
            total += self.counts[index]
        keep[0] = rest / total
        return total

    cdef inline int write_tags(self, RowReader* rows, int size, int* tags, TagSet* out) except -1:
        """Read a row's labels into `tags`, and make a set of them."""
        cdef uint16_t* listed = <uint16_t*>(self.tables.cells + self.end)
        cdef int index, last = -1
        cdef bint rises = True
        cdef TagSet mask = 0
        for index in range(size):
            tags[index] = <int>read(&rows.labels)
            rises, last = rises & (tags[index] > last), tags[index]
            mask |= <TagSet>1 << (last & 63)
        if not rises:
            raise Damage("its contexts are out of order")
        if self.tables.is_small or size == 0:
            out[0] = mask
        else:
            for index in range(size):
                listed[index] = tags[index]
            out[0], self.end = <TagSet>size << 32 | self.end, self.end + (size + 1) // 2
        return 0


cdef inline double read(Reader* reader) noexcept:
    cdef uint8_t code = reader.codes[0]
    reader.codes += 1
    if code < 255:
        return reader.values[code]
    reader.apart += 1
    return (reader.apart - 1)[0]
