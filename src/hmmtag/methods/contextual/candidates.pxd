cimport cython

from hmmtag.methods.contextual.cues cimport Sighting
from hmmtag.methods.contextual.weighing cimport Weigher
from hmmtag.structures.atomics cimport load
from hmmtag.structures.search cimport Rows
from hmmtag.trellis.scorer cimport Candidate, Pruning

cdef enum:
    COUNT_BITS = 7


@cython.final
cdef class CandidateTable:
    cdef Weigher weigher
    cdef double beam
    cdef Pruning pruning
    cdef Rows uses  # word > tag
    cdef const int[::1] entries
    cdef int* spans  # [a Sighting's case] first candidate << COUNT_BITS | how many; 0 until met
    cdef Candidate* candidates
    cdef int used, room, unknown_used, unknown_room
    cdef object keep_alive

    cdef const Candidate* candidates_of(
        self, const Sighting* seen, double* scores, Candidate* spare, int* count
    ) noexcept nogil
    cdef inline int span_of(self, const Sighting* seen) noexcept nogil:
        return load(self.spans + seen.case) if seen.case >= 0 else self.span_of_unknown(seen)

    cdef int span_of_unknown(self, const Sighting* seen) noexcept nogil
    cdef void keep(self, const Sighting* seen, const Candidate* found, int count) noexcept nogil
