cimport cython
from libc.stdint cimport uint32_t, uint64_t

from hmmtag.models.contextual.candidates cimport CandidateTable
from hmmtag.models.contextual.edges cimport EdgeTables, Mix
from hmmtag.core.bits cimport count_bits
from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.index cimport Index

cdef enum:
    MAX_FLAT_TAGS = 63  # with the boundary, a bit each in a mask
    TAG_BITS = 6
    ROW_CELLS = 10  # the size of a Row
    EMPTY_ROW = 4  # its place, after the cells that stand for absent values
    BUCKET_SIZE = 8
    SPILL_MARKS = 7  # the last place holds a bit for each entry that found no room


# A sparse row over tags is a mask, and its values side by side. Places count 4-byte cells.

cdef struct History:  # the context (t2, t1, w1)
    uint32_t adds  # the place of a float for each next tag
    float keep
    uint64_t next_tags


cdef struct Row:  # a word with one of its tags. Its values follow it, so that few lines are read.
    uint64_t previous_tags  # each has an `own`, straight after this struct
    uint64_t next_tags  # each has a Mix: the transition's add, and the emission's keep
    uint64_t history_tags  # each has a History
    uint32_t steps  # the place of the Mixes
    uint32_t histories
    float keep


cdef struct Bucket:  # one cache line of the emissions that depend on the previous word
    uint32_t keys[BUCKET_SIZE]  # 0 where free
    uint32_t adds[BUCKET_SIZE]  # a float's bits


cdef inline uint32_t place_of(uint64_t mask, int tag, uint32_t first, int size) noexcept nogil:
    """Of a tag's value, which has `size` cells. For an absent tag it is 0, where the cells read as
    0, as Mix(0, 1) and as an empty History. So nothing here branches."""
    mask <<= 63 - tag
    return (first + size * (count_bits(mask) - 1)) & -<uint32_t>(mask >> 63)


cdef inline uint64_t bucket_number(int previous_word, int word, uint64_t mask) noexcept nogil:
    """There are more buckets than words, so a word and its bucket tell the previous word."""
    return (((<uint32_t>word * <uint64_t>0x9E3779B97F4A7C15ULL) >> 32) + previous_word) & mask


cdef inline uint32_t pair_key(int previous_tag, int row) noexcept nogil:
    return <uint32_t>row << (TAG_BITS - 1) | previous_tag  # rows start at even places


cdef inline uint32_t spill_mark(uint32_t key) noexcept nogil:
    return <uint32_t>1 << (key * <uint32_t>0x9E3779B1U >> 27)


cdef inline uint64_t spill_key(uint64_t bucket, uint32_t key) noexcept nogil:
    return extended(empty_fingerprint(), bucket << 32 | key)


@cython.final
cdef class FlatTables:
    cdef readonly CandidateTable known  # whose entries are places of Rows
    cdef int width  # tags + 1
    cdef float* by_tags  # [t1, t2, t]
    cdef Mix* tag_pairs  # [t1, t]
    cdef float* cells
    cdef Bucket* buckets
    cdef uint64_t bucket_mask
    cdef Index spilled  # spill_key -> (0, the add's bits)
    cdef list memory

    cdef void* allocate(self, Py_ssize_t size) except NULL
    cdef int tabulate_tags(self, EdgeTables tables) except -1
    cdef int fill_rows(self, EdgeTables tables, int[::1] places) except -1
    cdef int fill_buckets(self, EdgeTables tables, const int[::1] places, int word_count) except -1
