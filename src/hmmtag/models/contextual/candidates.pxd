cimport cython
from libc.stdint cimport uint64_t

from hmmtag.core.fingerprint cimport extended
from hmmtag.models.contextual.features cimport Observation
from hmmtag.models.contextual.emissions cimport EmissionModel
from hmmtag.core.memory cimport load
from hmmtag.models.contextual.edges cimport EdgeTables
from hmmtag.trellis.scorer cimport Candidate, Pruning

cdef enum:
    COUNT_BITS = 7


cdef inline uint64_t key_of(const Observation* seen) noexcept nogil:
    """All that the scores of an observation depend on."""
    return extended(
        extended(seen.token.fingerprint, seen.token.direction), 2 * seen.place + seen.is_alone
    )


@cython.final
cdef class CandidateTable:
    cdef EmissionModel emission_model
    cdef double beam
    cdef Pruning pruning
    cdef EdgeTables edges  # a candidate's `entry` is the place of its Row there
    cdef int* spans  # [an Observation's case] first candidate << COUNT_BITS | how many; 0 until met
    cdef Candidate* candidates
    cdef int used, room, unknown_used, unknown_room
    cdef readonly bint is_filled
    cdef object keep_alive

    cdef const Candidate* candidates_of(
        self, const Observation* seen, double* scores, Candidate* spare, int* count
    ) noexcept nogil
    cdef inline int span_of(self, const Observation* seen) noexcept nogil:
        return load(self.spans + seen.case) if seen.case >= 0 else self.span_of_key(key_of(seen))

    cdef int span_of_key(self, uint64_t key) noexcept nogil
    cdef void keep(self, int case, uint64_t key, const Candidate* found, int count) noexcept nogil
