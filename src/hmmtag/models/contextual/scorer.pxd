from libc.stdint cimport uint64_t

from hmmtag.core.memory cimport Buffer
from hmmtag.models.contextual.candidates cimport CandidateTable
from hmmtag.models.contextual.edges cimport Mix, Tables
from hmmtag.models.contextual.emissions cimport EmissionModel
from hmmtag.models.contextual.features cimport Observation
from hmmtag.trellis.scorer cimport Scorer


cdef struct Shared:  # by the edges into one candidate from the states with one tag
    const Mix* step
    double emission


cdef class ContextScorer(Scorer):
    cdef const Tables* tables
    cdef EmissionModel emission_model
    cdef CandidateTable known
    cdef bint takes_known  # a free word's candidates are just those in `known`
    cdef bint ranks_only  # a factor that all paths share may then be left out
    cdef Observation* words  # [length] of the open sentence
    cdef Shared* shared  # [tags + 1] for each candidate
    cdef Buffer word_buffer, shared_buffer

    cdef bint mark_lone_tags(self) noexcept nogil
    cdef uint64_t key_within(self, Py_ssize_t position, int row) noexcept nogil
    cdef bint recall(self, uint64_t key) noexcept nogil
    cdef void remember(self, Py_ssize_t position, uint64_t key) noexcept nogil
