# The numbers of the default model's edges, as tagging reads them. Functions that take `is_small`
# are compiled once for each of its values, so that a small tagset pays nothing for a large one.

cimport cython
from libc.stdint cimport uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from hmmtag.core.bits cimport among_eight, count_bits
from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.index cimport Index, Slots, find
from hmmtag.core.search cimport Rows, entry_of
from hmmtag.models.markov.trie cimport ROOT, Contexts, Node, child, contexts_of, refined
from hmmtag.trellis.scorer cimport Candidate

cdef enum:
    LARGEST_SMALL_TAGSET = 63  # with the boundary, a bit each in a mask
    ROW_CELLS = 10  # the size of a Row
    EMPTY_ROW = 4  # its place, after the cells that stand for absent values
    BUCKET_SIZE = 8
    SPILL_MARKS = 7  # the last place holds a bit for each entry that found no room


# A sparse row over tags is a TagSet, and its values side by side. Places count 4-byte cells.
# With a small tagset, a TagSet has a bit for each tag. Otherwise its high half counts the tags,
# and its low half is the place where they are listed, in rising order and 16 bits each.
ctypedef uint64_t TagSet


cdef struct Mix:  # p = add + keep * p_lower
    float add
    float keep


cdef struct History:  # the context (t2, t1, w1)
    uint32_t adds  # the place of a float for each next tag
    float keep
    TagSet next_tags


cdef struct Row:  # a use: a word with one tag. Its values follow it, so that few lines are read.
    TagSet previous_tags  # each has count(t1, t, w) / P(w | t), straight after this struct
    TagSet next_tags  # each has a Mix: the transition's add, and the emission's keep
    TagSet history_tags  # each has a History
    uint32_t steps  # the place of the Mixes
    uint32_t histories
    float keep  # of P(t | t1, w1)


cdef struct Bucket:  # one cache line of the emissions that depend on the previous word
    uint32_t keys[BUCKET_SIZE]  # 0 where free
    uint32_t adds[BUCKET_SIZE]  # a float's bits, divided by P(w | t)


cdef struct Pair:  # two words in a row
    uint32_t bucket
    uint32_t key  # to which their tags are added


cdef struct Tables:
    bint is_small
    int width  # tags + 1
    Rows uses  # word > tag
    const int* rows  # [-1 .. uses) the place of each one's Row
    float* cells
    Bucket* buckets  # [bucket_count + 1]; the last is empty
    uint32_t bucket_count
    Slots spilled  # spill_key -> (0, the add's bits)
    # What tags alone decide. A small tagset has it in full, and a large one in tries.
    float* by_tags  # [t1, t2, t] P(t | t2, t1)
    Mix* tag_pairs  # [t1, t] what one count of (t1, t, w) is worth, and the context's keep
    const double* base  # [width]
    const Node* by_tags_trie
    const Node* tag_pairs_trie


cdef struct Source:  # what the edges from one state share
    int tag, previous_tag
    int row  # of the word with `tag`
    int history  # the place of the row's History for `previous_tag`
    int by_tags  # where P(next tag | both tags) is


@cython.final
cdef class EdgeTables:
    cdef Tables tables
    cdef Index spilled
    cdef list keep_alive

    cdef void* allocate(self, Py_ssize_t size) except NULL


cdef inline uint32_t place_of(
    const float* cells, bint is_small, TagSet tags, int tag, uint32_t first, int size
) noexcept nogil:
    """Of a tag's value, which has `size` cells. For an absent tag it is 0, where the cells read as
    0, as Mix(0, 1) and as an empty History. So with a small tagset, nothing branches."""
    if is_small:
        tags <<= 63 - tag
        return (first + size * (count_bits(tags) - 1)) & -<uint32_t>(tags >> 63)
    cdef const uint16_t* listed = <const uint16_t*>(cells + <uint32_t>tags)
    cdef uint32_t half, at = 0, count = tags >> 32
    while count > 1:
        half = count >> 1
        at += half * (listed[at + half] <= tag)
        count -= half
    return (first + size * at) & -<uint32_t>(count & (listed[at] == tag))


cdef inline int row_of(const Tables* tables, int word, int tag) noexcept nogil:
    """EMPTY_ROW for an unknown word, and for a tag that the word was never seen with."""
    return tables.rows[entry_of(tables.uses, word, tag)]


cdef inline Pair pair_of(const Tables* tables, int previous_word, int word) noexcept nogil:
    """There are more buckets than words, so a word and its bucket tell the previous word.

    Keys are distinct while words * tags * tags is under 2^31. Past that, two of one bucket are the
    same with a chance of 2^-31.
    """
    cdef uint32_t count = tables.bucket_count, width = tables.width
    cdef uint32_t bucket = (<uint32_t>word * 0x9E3779B1U * <uint64_t>count >> 32) + previous_word
    bucket -= count * (bucket >= count)
    return Pair(bucket if previous_word | word >= 0 else count, <uint32_t>word * width * width)


cdef inline uint32_t key_in_bucket(
    const Tables* tables, Pair pair, int previous, int tag
) noexcept nogil:
    return (pair.key + previous * tables.width + tag) << 1 | 1


cdef inline uint32_t spill_mark(uint32_t key) noexcept nogil:
    return <uint32_t>1 << (key * <uint32_t>0x9E3779B1U >> 27)


cdef inline uint64_t spill_key(uint64_t bucket, uint32_t key) noexcept nogil:
    return extended(empty_fingerprint(), bucket << 32 | key)


cdef inline float pair_add(const Tables* tables, Pair pair, int previous, int tag) noexcept nogil:
    cdef const Bucket* bucket = tables.buckets + pair.bucket
    cdef uint32_t key = key_in_bucket(tables, pair, previous, tag)
    cdef uint32_t bits = among_eight(bucket.keys, bucket.adds, key)
    cdef float add
    if bucket.adds[SPILL_MARKS] & spill_mark(key) and not bits:
        bits = find(tables.spilled, spill_key(pair.bucket, key)).second
    memcpy(&add, &bits, sizeof(float))
    return add


cdef inline int context_of(
    const Tables* tables, bint is_small, int before, int previous
) noexcept nogil:
    """Where P(t | t2, t1) is."""
    if is_small:
        return (previous * tables.width + before) * tables.width
    cdef const Node* nodes = tables.by_tags_trie
    return contexts_of(nodes, before, previous, tables.width - 1).pair - nodes


cdef inline float by_tags(
    const Tables* tables, bint is_small, int context, int previous, int tag
) noexcept nogil:
    """P(t | t2, t1)"""
    if is_small:
        return tables.by_tags[context + tag]
    cdef const Node* nodes = tables.by_tags_trie
    cdef const Node* single = child(nodes, nodes + <int>ROOT, previous)
    return refined(Contexts(nodes, single, nodes + context), tag, tables.base[tag])


cdef inline Mix tag_pair(const Tables* tables, bint is_small, int previous, int tag) noexcept nogil:
    if is_small:
        return tables.tag_pairs[previous * tables.width + tag]
    cdef const Node* nodes = tables.tag_pairs_trie
    cdef const Node* node = child(nodes, child(nodes, nodes + <int>ROOT, previous), tag)
    return Mix(node.add, node.keep)


cdef inline void make_ready(const Tables* tables, bint is_small, Source* source) noexcept nogil:
    """Fill in a source that has its tags and its row."""
    cdef const Row* row = <const Row*>(tables.cells + source.row)
    source.history = place_of(
        tables.cells, is_small, row.history_tags, source.previous_tag, row.histories, 4
    )
    source.by_tags = context_of(tables, is_small, source.previous_tag, source.tag)


cdef inline const Mix* step_of(
    const Tables* tables, bint is_small, const Source* source, int tag
) noexcept nogil:
    """What the source's word and tag say of the next tag, for the two formulas below."""
    cdef const Row* row = <const Row*>(tables.cells + source.row)
    return <const Mix*>(
        tables.cells + place_of(tables.cells, is_small, row.next_tags, tag, row.steps, 2)
    )


cdef inline double transition(
    const Tables* tables, bint is_small, const Source* source, const Mix* step, int tag
) noexcept nogil:
    """P(t | t2, t1, w1), by way of P(t | t1, w1), from P(t | t2, t1)."""
    cdef const float* cells = tables.cells
    cdef const History* history = <const History*>(cells + source.history)
    cdef double general = by_tags(tables, is_small, source.by_tags, source.tag, tag)
    cdef double by_word = step.add + (<const Row*>(cells + source.row)).keep * general
    return cells[place_of(cells, is_small, history.next_tags, tag, history.adds, 1)] + (
        history.keep * by_word
    )


cdef inline double emission(
    const Tables* tables, bint is_small, Pair pair, int previous, const Mix* step,
    const Candidate* candidate,
) noexcept nogil:
    """The candidate's score times P(w | w1, t1, t) / P(w | t), by way of P(w | t1, t)."""
    cdef const float* cells = tables.cells
    cdef Mix tags = tag_pair(tables, is_small, previous, candidate.tag)
    cdef double own = cells[place_of(
        cells, is_small, (<const Row*>(cells + candidate.entry)).previous_tags, previous,
        candidate.entry + ROW_CELLS, 1,
    )]
    return candidate.score * (
        pair_add(tables, pair, previous, candidate.tag) + step.keep * (tags.keep + tags.add * own)
    )
