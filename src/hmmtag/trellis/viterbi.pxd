from hmmtag.core.memory cimport Buffer
from hmmtag.trellis.scorer cimport Edge, Scorer, State
from hmmtag.trellis.wide cimport Wide


cdef struct Column:
    Py_ssize_t first_state
    Py_ssize_t first_edge  # -1 where the edges into this column were not kept
    int state_count
    int candidate_count
    Wide factor  # divided out of this column's states


cdef class Trellis:
    cdef Scorer scorer
    cdef bint tags_only  # nothing but the best path's tags will be read
    cdef Py_ssize_t end  # the last column: the sentence's length + 1
    cdef Py_ssize_t dead_end  # the position that no path reaches, or -1
    cdef Column* columns  # [end + 1] the start, a column a word, the end
    cdef State* states  # column after column; within one, by tag and then by previous tag
    cdef Py_ssize_t kept_edges
    cdef Py_ssize_t steps  # since signals were last checked
    cdef Buffer column_buffer, state_buffer, edge_buffer, arrival_buffer

    cdef int build(self, Py_ssize_t sentence) except -1 nogil
    cdef int expand(self) except -1 nogil
    cdef int advance(self, Py_ssize_t index) except -1 nogil
    cdef const Edge* edges_into(self, Py_ssize_t index) except NULL nogil
    cdef void backtrace(self, Py_ssize_t index, int state, int* tags) noexcept nogil
    cdef Wide best_score(self) noexcept nogil
    cdef int require_path(self, Py_ssize_t sentence) except -1 nogil
