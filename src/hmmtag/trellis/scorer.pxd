from hmmtag.core.block cimport Block
from hmmtag.core.memory cimport Buffer
from hmmtag.core.search cimport Rows
from hmmtag.trellis.wide cimport Wide


cdef struct Candidate:  # a tag that a word may take
    int tag
    int entry  # where the model keeps this word with this tag, if it cares to say
    double score  # how well the word fits the tag, before any context


cdef struct State:  # a cell of the trellis: a tag, or in a trigram model a pair of tags
    Wide best  # the best path into this state, over the factors of the columns so far
    int tag
    int previous_tag  # on the best path
    int candidate  # the tag's place among the column's candidates
    int back  # the backpointer: a state of the column before
    int first_source, last_source  # the states of the column before that lead here, inclusive


cdef struct Edge:  # from a state to a candidate of the next word
    double transition
    double emission


cdef struct Pruning:
    double candidate_floor  # as a share of the word's best candidate; 0 keeps all
    double state_floor  # as a share of the column's best state; 0 keeps all
    int max_candidates
    int max_states


cdef Pruning pruning_for(double beam) noexcept nogil
cdef int select(
    const double* scores, const double* tag_factors, int tag_count, Pruning pruning, Candidate* out
) noexcept nogil


cdef class Scorer:
    cdef readonly Block block
    cdef int order  # how many previous tags a transition sees: 1 or 2
    cdef int boundary  # the tag before and after a sentence; also the number of real tags
    cdef bint positive  # no edge between candidates is ever 0
    cdef Pruning pruning
    cdef Py_ssize_t sentence_count
    cdef const Py_ssize_t* sentence_starts  # [sentence_count + 1] into the block's tokens
    cdef int* labels  # [tokens] where decoding leaves its tags

    cdef Py_ssize_t first_token, length  # of the open sentence
    cdef const Candidate* candidates  # of the chosen position, by rising tag
    cdef int candidate_count

    cdef double* scores  # [boundary] scratch for `weigh`
    cdef const double* tag_factors  # [boundary] or NULL; see `weigh`
    cdef Candidate* chosen  # [boundary + 1] scratch for `candidates`
    cdef const int* forced_tags  # [tokens], or NULL
    cdef const int* token_rows  # [tokens] each one's row of `tag_sets` or -1; or NULL
    cdef Rows tag_sets
    cdef bint insists  # see `limited`
    cdef object forced_array, set_arrays
    cdef Buffer scratch, label_buffer

    cdef int attach(self, Block block, int order, int tag_count, double beam) except -1
    cdef int open(self, Py_ssize_t sentence) except -1 nogil
    cdef void choose(self, Py_ssize_t position) noexcept nogil
    cdef double full_score(self, int tag) noexcept nogil
    cdef void choose_unpruned(self, Py_ssize_t position, int row) noexcept nogil
    cdef void choose_from_set(self, Py_ssize_t position, int row) noexcept nogil
    cdef int keep_within(self, int row) noexcept nogil
    cdef void choose_anew(self, Py_ssize_t position, int row) noexcept nogil
    cdef Edge lone_edge(
        self, Py_ssize_t position, int before, int previous, Candidate candidate
    ) except *

    # What a model supplies.
    cdef int look_up(self) except -1 nogil
    cdef void weigh(self, Py_ssize_t position) noexcept nogil
    cdef void choose_freely(self, Py_ssize_t position) noexcept nogil
    cdef void score(
        self, Py_ssize_t position, const State* states, int state_count, Edge* edges
    ) noexcept nogil
