cimport cython

from hmmtag.models.contextual.features cimport Observation
from hmmtag.models.contextual.emissions cimport EmissionModel
from hmmtag.core.memory cimport load
from hmmtag.core.search cimport Rows, entry_of
from hmmtag.trellis.scorer cimport Candidate, Pruning

cdef enum:
    COUNT_BITS = 7


@cython.final
cdef class CandidateTable:
    cdef EmissionModel emission_model
    cdef double beam
    cdef Pruning pruning
    cdef Rows uses  # word > tag
    cdef const int[::1] entries
    cdef int* spans  # [an Observation's case] first candidate << COUNT_BITS | how many; 0 until met
    cdef Candidate* candidates
    cdef int used, room, unknown_used, unknown_room
    cdef object keep_alive

    cdef const Candidate* candidates_of(
        self, const Observation* seen, double* scores, Candidate* spare, int* count
    ) noexcept nogil
    cdef inline int span_of(self, const Observation* seen) noexcept nogil:
        return load(self.spans + seen.case) if seen.case >= 0 else self.span_of_unknown(seen)

    cdef inline int entry_for(self, int word, int tag) noexcept nogil:
        return self.entries[entry_of(self.uses, word, tag) + 1]

    cdef int span_of_unknown(self, const Observation* seen) noexcept nogil
    cdef void keep(self, const Observation* seen, const Candidate* found, int count) noexcept nogil
