"""Reading the numbers of a trellis from Python, to show them."""

from libc.math cimport INFINITY

from hmmtag.trellis.scorer cimport Edge, Scorer, State
from hmmtag.trellis.sums cimport SummedTrellis
from hmmtag.trellis.viterbi cimport Column
from hmmtag.trellis.wide cimport logarithm, product, settled, wide

from collections import namedtuple

# A state's numbers. `back` and `sources` index the column before; the last three are logarithms.
Values = namedtuple("Values", "tag previous_tag back sources viterbi forward backward")


cdef class Snapshot(SummedTrellis):
    """The first sentence's trellis. Column 0 is the start, and column i + 1 is word i.

    The last column is the end; or, if no path gets that far, the first column that none reaches,
    which is empty.
    """

    def __init__(self, Scorer scorer not None):
        self.build(0)
        dead_end = self.dead_end
        if dead_end >= 0:  # so that the forward sums go as far as the paths do
            self.end, self.dead_end = dead_end + 1, -1
        self.sum_forward()
        self.dead_end = dead_end
        if dead_end < 0:
            self.sum_backward()

    def values(self):
        """For each column, the `Values` of its states."""
        cdef Py_ssize_t index
        scale, columns = wide(1, 0), []
        for index in range(self.end + 1):
            scale = settled(product(scale, self.columns[index].factor))
            columns.append(self.column_values(index, logarithm(scale)))
        return columns

    cdef list column_values(self, Py_ssize_t index, double log_scale):
        """`log_scale` is what Viterbi has divided out of the column's states."""
        cdef const Column* column = self.columns + index
        cdef const State* state
        cdef Py_ssize_t place
        values = []
        for place in range(column.first_state, column.first_state + column.state_count):
            state = self.states + place
            values.append(Values(
                state.tag, state.previous_tag, state.back,
                range(state.first_source, state.last_source + 1 if index else 0),
                logarithm(state.best) + log_scale, logarithm(self.forward[place]),
                logarithm(self.backward[place]) if self.dead_end < 0 else -INFINITY,
            ))
        return values

    def edges(self, Py_ssize_t index, int state):
        """{source: (transition, emission)} for the edges into a state of a column."""
        cdef const Column* column = self.columns + index
        cdef const State* target
        cdef const Edge* edges
        cdef Py_ssize_t source
        if not (0 < index <= self.end and 0 <= state < column.state_count):
            raise IndexError(index, state)
        target = self.states + column.first_state + state
        edges, found = self.edges_into(index) + target.candidate, {}
        for source in range(target.first_source, target.last_source + 1):
            edge = edges[source * column.candidate_count]
            found[source] = edge.transition, edge.emission
        return found

    def is_pruned(self):
        """Whether the beam dropped a tag or a state that was possible."""
        if self.scorer.pruning.state_floor == 0:
            return False
        for index in range(1, self.end):
            if self.lacks_candidates(index) or self.lacks_states(index):
                return True
        return False

    cdef bint lacks_candidates(self, Py_ssize_t index) noexcept:
        cdef int tag, possible = 0
        if self.scorer.token_rows and self.scorer.token_rows[index - 1] >= 0:
            return False
        self.scorer.weigh(index - 1)
        for tag in range(self.scorer.boundary):
            possible += self.scorer.full_score(tag) > 0
        return possible > self.columns[index].candidate_count

    cdef bint lacks_states(self, Py_ssize_t index) except -1:
        """Whether some edge above 0 leads to no state."""
        cdef const Column* column = self.columns + index
        cdef const Edge* edges = self.edges_into(index)
        cdef Py_ssize_t entry, loose = 0
        for entry in range(<Py_ssize_t>(column - 1).state_count * column.candidate_count):
            loose += edges[entry].transition > 0
        for state in range(column.state_count):
            for transition, _ in self.edges(index, state).values():
                loose -= transition > 0
        return loose > 0
