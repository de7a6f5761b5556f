# The candidates of the words that were guessed last, in fixed memory. Names and topic words come
# in bursts, so this spares about half of all guesses. It changes no result.

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from hmmtag.trellis.scorer cimport Candidate

cdef enum:
    RECENT_WORDS = 1 << 14
    RECENT_CANDIDATES = 1 << 16
    MAX_REMEMBERED = 32  # candidates of one word


cdef struct Remembered:
    uint64_t key
    int64_t span  # the number of candidates written before its own, * 64, + how many it has


cdef struct Recent:  # all zeros is empty; one scorer has it at a time
    int64_t written
    Remembered words[RECENT_WORDS]
    Candidate ring[RECENT_CANDIDATES + MAX_REMEMBERED]


cdef inline Remembered* slot_for(Recent* recent, uint64_t key) noexcept nogil:
    return recent.words + (key & (RECENT_WORDS - 1))


cdef inline int recall(Recent* recent, uint64_t key, const Candidate** candidates) noexcept nogil:
    """The number of a word's candidates, or 0 if they are forgotten."""
    cdef const Remembered* slot = slot_for(recent, key)
    cdef int64_t start = slot.span >> 6
    if slot.key != key or recent.written - start > RECENT_CANDIDATES - MAX_REMEMBERED:
        return 0
    candidates[0] = recent.ring + (start & (RECENT_CANDIDATES - 1))
    return slot.span & 63


cdef inline void remember(
    Recent* recent, uint64_t key, const Candidate* candidates, int count
) noexcept nogil:
    if count <= MAX_REMEMBERED:
        slot_for(recent, key)[0] = Remembered(key, recent.written << 6 | count)
        memcpy(
            recent.ring + (recent.written & (RECENT_CANDIDATES - 1)), candidates,
            count * sizeof(Candidate),
        )
        recent.written += count
