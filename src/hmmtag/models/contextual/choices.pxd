cimport cython

from hmmtag.core.memory cimport Buffer
from hmmtag.models.contextual.edges cimport Pair
from hmmtag.models.contextual.features cimport Observation
from hmmtag.models.contextual.scorer cimport ContextScorer
from hmmtag.trellis.scorer cimport Candidate

cdef enum:
    AHEAD = 8  # words between asking for memory and reading it


cdef struct Choice:  # a word's candidates
    const Candidate* candidates
    Py_ssize_t copied  # where they start among the chooser's copies, if `candidates` is NULL
    int count
    int word  # counted from the start of the group
    Pair pair  # that it forms with the word before


cdef struct Stretch:  # words in a row, whose best tags depend on no other word
    Py_ssize_t first_choice
    Py_ssize_t first_word  # of the block
    int tag_before


@cython.final
@cython.no_gc
cdef class Chooser:
    cdef ContextScorer scorer
    cdef bint knows_lone_tags  # which are then in the scorer's labels

    # Of the group of sentences, until the next call of `choose`.
    cdef Py_ssize_t first_word, stretch_count, choice_count
    cdef Observation* words
    cdef Choice* choices  # and a few more, for asking ahead
    cdef Stretch* stretches  # and one more, where the last ends
    cdef Buffer word_buffer, choice_buffer, stretch_buffer, copy_buffer

    cdef int choose(self, Py_ssize_t first, Py_ssize_t last) except -1 nogil
    cdef void add_doubtful_stretches(self, Py_ssize_t start, Py_ssize_t end) noexcept nogil
    cdef void add_stretch(self, Py_ssize_t start, Py_ssize_t end, int tag_before) noexcept nogil
    cdef inline int lone_tag(self, const Choice* choice) noexcept nogil
    cdef void look_up(self) noexcept nogil
    cdef void take_known_candidates(self) noexcept nogil
    cdef int find_other_candidates(self, Py_ssize_t sentence) except -1 nogil
