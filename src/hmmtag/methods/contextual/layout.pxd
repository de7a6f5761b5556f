cimport cython

from hmmtag.methods.contextual.recent cimport Recent
from hmmtag.methods.contextual.weighing cimport Weigher
from hmmtag.structures.memory cimport Buffer
from hmmtag.trellis.scorer cimport Candidate


@cython.final
cdef class Layout:
    cdef int* starts
    cdef Candidate* candidates
    cdef Buffer start_buffer, candidate_buffer


@cython.final
cdef class RecentGuesses:
    cdef Recent* memory


@cython.final
cdef class CandidateCache:
    cdef Weigher weigher
    cdef double beam
    cdef Layout layout
    cdef list idle_guesses  # RecentGuesses that no scorer has
    cdef double training_tokens, tokens_seen, next_layout

    cdef Layout layout_for(self, Py_ssize_t tokens)
    cdef Layout lay_out(self, double least_count)
    cdef RecentGuesses lend_guesses(self)
    cdef void take_back(self, RecentGuesses guesses) noexcept
