# The emissions that depend on the previous word. An Index leads from a pair of words to its
# entries, so one look-up serves all of a token's edges.

from libc.stdint cimport uint32_t, uint64_t

from hmmtag.structures.fingerprint cimport empty_fingerprint, extended


cdef struct PairEntry:
    int tags  # previous tag * (tags + 1) + tag, rising within a pair
    float add


cdef inline uint64_t pair_key(int previous_word, int word) noexcept nogil:
    return extended(empty_fingerprint(), (<uint64_t><uint32_t>previous_word << 32) | <uint32_t>word)


cdef inline double pair_add(const PairEntry* entries, int count, int tags) noexcept nogil:
    """A binary search, which mostly has one entry to look at."""
    cdef int half
    if count == 0:
        return 0
    while count > 1:
        half = count >> 1
        entries += half * (entries[half].tags <= tags)
        count -= half
    return entries.add * (entries.tags == tags)
