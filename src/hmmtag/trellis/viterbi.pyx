"""The trellis of a sentence, and Viterbi's algorithm, whose pruning decides what it holds."""

cimport cython

from hmmtag.core.memory cimport count_steps, release, reserve
from hmmtag.trellis.scorer cimport Candidate, Pruning, pruning_for
from hmmtag.trellis.wide cimport exceeds, is_roomy, larger, logarithm, product, settled, times, wide

from hmmtag.errors import OptionError
from hmmtag.core.limits import MAX_EDGES_A_WORD

cdef Py_ssize_t max_edges = MAX_EDGES_A_WORD
# Past this many, a sentence's edges are scored again when needed instead of being kept.
cdef Py_ssize_t MAX_KEPT_EDGES = 1 << 23


cdef struct Arrival:  # the best way into a state that may yet be pruned
    Wide best
    int back


class DeadEnd(Exception):
    """No path reaches a position. The arguments are (sentence, position)."""


def decode(Scorer scorer not None):
    """Leave the best path of every sentence in the scorer's labels."""
    cdef Trellis trellis = Trellis.__new__(Trellis, scorer)
    cdef Py_ssize_t sentence
    trellis.tags_only = True
    with nogil:
        for sentence in range(scorer.sentence_count):
            trellis.require_path(sentence)
            trellis.backtrace(trellis.end, 0, scorer.labels + scorer.first_token)


def best_log_prob(Scorer scorer not None):
    """The natural logarithm of the first sentence's best path; -inf if it has none."""
    cdef Trellis trellis = Trellis(scorer)
    with nogil:
        trellis.build(0)
    return logarithm(trellis.best_score())


@cython.no_gc
cdef class Trellis:
    """Holds one sentence at a time. Column 0 is the start, and column i + 1 is word i."""

    def __cinit__(self, Scorer scorer not None):
        self.scorer = scorer

    def __dealloc__(self):
        release(&self.column_buffer)
        release(&self.state_buffer)
        release(&self.edge_buffer)
        release(&self.arrival_buffer)

    cdef int require_path(self, Py_ssize_t sentence) except -1 nogil:
        self.build(sentence)
        if self.dead_end >= 0:
            raise_dead_end(sentence, self.dead_end)
        return 0

    cdef int build(self, Py_ssize_t sentence) except -1 nogil:
        cdef Pruning pruning = self.scorer.pruning
        if not 0 <= sentence < self.scorer.sentence_count:
            raise_dead_end(sentence, 0)
        self.scorer.open(sentence)
        self.expand()
        if self.dead_end >= 0 and pruning.state_floor > 0:
            # Where edges can be 0, pruning may have dropped the only way through.
            self.scorer.pruning = pruning_for(0)
            self.expand()
            if self.tags_only:  # otherwise `edges_into` must still find the same candidates
                self.scorer.pruning = pruning
        return 0

    cdef int expand(self) except -1 nogil:
        cdef Py_ssize_t index
        cdef int boundary = self.scorer.boundary
        # An empty sentence has one path, the empty product.
        self.end = self.scorer.length + 1 if self.scorer.length else 0
        self.dead_end, self.kept_edges = -1, 0
        self.columns = <Column*>reserve(&self.column_buffer, (self.end + 1) * sizeof(Column))
        self.states = <State*>reserve(&self.state_buffer, 2 * (self.end + 1) * sizeof(State))
        self.columns[0] = Column(0, -1, 1, 1, wide(1, 0))
        self.states[0] = State(wide(1, 0), boundary, boundary, 0, 0, 0, 0)
        for index in range(1, self.end + 1):
            if self.advance(index) == 0:
                self.dead_end = index - 1
                break
        return 0

    cdef int advance(self, Py_ssize_t index) except -1 nogil:
        """Fill a column from the one before, and return the number of its states.

        best(state) = max over its sources of best(source) * transition * emission
        """
        cdef Column* column = self.columns + index
        cdef int source_count = (column - 1).state_count, count
        cdef bint by_pairs = self.scorer.order == 2 and index < self.end
        cdef Py_ssize_t room
        cdef State* sources
        cdef State* states
        cdef Edge* edges
        cdef Arrival* arrivals

        self.scorer.choose(index - 1)
        count = self.scorer.candidate_count
        column[0] = Column((column - 1).first_state + source_count, -1, 1, count, wide(1, 0))
        if <Py_ssize_t>source_count * count > max_edges:
            refuse_width(<Py_ssize_t>source_count * count)
        count_steps(&self.steps, <Py_ssize_t>source_count * count + 64)
        room = count
        if by_pairs:
            room *= min(source_count, (column - 1).candidate_count)
        self.states = <State*>reserve(
            &self.state_buffer, (column.first_state + room + 1) * sizeof(State)
        )
        sources, states = self.states + (column - 1).first_state, self.states + column.first_state
        if source_count == 1 and count == 1 and self.tags_only and self.scorer.positive:
            # Every path takes this edge, so its score cannot change which is best.
            states[0] = State(wide(1, 0), self.scorer.candidates.tag, sources.tag, 0, 0, 0, 0)
            return 1

        room = <Py_ssize_t>source_count * count
        edges = <Edge*>reserve(&self.edge_buffer, (self.kept_edges + room) * sizeof(Edge))
        edges += self.kept_edges
        self.scorer.score(index - 1, sources, source_count, edges)
        if not self.tags_only and self.kept_edges + room <= MAX_KEPT_EDGES:
            column.first_edge = self.kept_edges
            self.kept_edges += room

        arrivals = <Arrival*>reserve(
            &self.arrival_buffer, room * sizeof(Arrival) + (source_count + 1) * sizeof(int)
        )
        column.state_count = extend_best_paths(
            sources, source_count, self.scorer.candidates, count, edges, by_pairs,
            self.scorer.pruning, arrivals, states,
        )
        if column.state_count == 1:
            # Starting again from 1 makes the rounding the same with and without the short cut.
            column.factor = states.best
            states.best = wide(1, 0)
        return column.state_count

    cdef const Edge* edges_into(self, Py_ssize_t index) except NULL nogil:
        """[states of the column before, candidates]; valid until the next call."""
        cdef const Column* column = self.columns + index
        cdef Py_ssize_t count = <Py_ssize_t>(column - 1).state_count * column.candidate_count
        cdef Edge* edges
        count_steps(&self.steps, count)
        if column.first_edge >= 0:
            return <Edge*>self.edge_buffer.data + column.first_edge
        edges = <Edge*>reserve(&self.edge_buffer, (self.kept_edges + count) * sizeof(Edge))
        edges += self.kept_edges
        self.scorer.choose(index - 1)
        self.scorer.score(
            index - 1, self.states + (column - 1).first_state, (column - 1).state_count, edges
        )
        return edges

    cdef void backtrace(self, Py_ssize_t index, int state, int* tags) noexcept nogil:
        """Follow backpointers from a state of a column, writing the tags of the words before it."""
        cdef const State* cell = self.states + self.columns[index].first_state + state
        while index > 1:
            index -= 1
            cell = self.states + self.columns[index].first_state + cell.back
            tags[index - 1] = cell.tag

    cdef Wide best_score(self) noexcept nogil:
        cdef Wide score = wide(1, 0)
        cdef Py_ssize_t index
        if self.dead_end >= 0:
            return wide(0, 0)
        for index in range(1, self.end + 1):
            score = settled(product(score, self.columns[index].factor))
        return score


cdef inline int extend_best_paths(
    const State* sources, int source_count, const Candidate* candidates, int count,
    const Edge* edges, bint by_pairs, Pruning pruning, Arrival* arrivals, State* states,
) noexcept nogil:
    """Sources meet in groups: all as one in a bigram model, and by their last tag in a trigram
    model. Each group and candidate make a state. A tie goes to the first source."""
    cdef int* group_starts = <int*>(arrivals + <Py_ssize_t>source_count * count)
    cdef Py_ssize_t candidate, source, group, groups = 0, kept = 0
    cdef Arrival* row = arrivals
    cdef Wide before, score, floor, top = wide(0, sources.best.exponent)
    for source in range(source_count):
        before = sources[source].best
        if source == 0 or by_pairs and sources[source].tag != sources[source - 1].tag:
            row, group_starts[groups] = arrivals + groups * count, source
            groups += 1
            for candidate in range(count):
                score = times(before, edges[candidate].transition * edges[candidate].emission)
                row[candidate], top = Arrival(score, source), larger(top, score)
        else:
            for candidate in range(count):
                score = times(before, edges[candidate].transition * edges[candidate].emission)
                row[candidate].back += (source - row[candidate].back) * exceeds(
                    score, row[candidate].best
                )
                row[candidate].best, top = larger(row[candidate].best, score), larger(top, score)
        edges += count
    group_starts[groups] = source_count

    floor = times(top, pruning.state_floor)  # 0 still drops what is impossible
    for candidate in range(count):
        row = arrivals + candidate
        for group in range(groups):
            states[kept] = State(
                row.best, candidates[candidate].tag, sources[row.back].tag, candidate, row.back,
                group_starts[group], group_starts[group + 1] - 1,
            )
            kept += exceeds(row.best, floor)
            row += count
    if kept > pruning.max_states:
        kept = narrow(states, kept, top, pruning)
    if not (is_roomy(top) and floor.mantissa > 1e-50):  # else every survivor has room too
        for group in range(kept):
            states[group].best = settled(states[group].best)
    return kept


cdef int narrow(State* states, int count, Wide top, Pruning pruning) noexcept nogil:
    """Raise the floor until few enough states are left, and return how many."""
    cdef double share = pruning.state_floor
    cdef int index, kept
    while count > pruning.max_states and share < 0.999:
        share, kept = min(2 * share, 1 - 1e-12), 0
        for index in range(count):
            states[kept] = states[index]
            kept += exceeds(states[index].best, times(top, share))
        count = kept
    return min(count, pruning.max_states)


cdef int raise_dead_end(Py_ssize_t sentence, Py_ssize_t position) except -1 with gil:
    raise DeadEnd(sentence, position)


cdef int refuse_width(Py_ssize_t edges) except -1 with gil:
    raise OptionError(
        f"one word needs {edges:,} edges, and the limit is {max_edges:,}. "
        "Narrow the search with --beam, such as --beam 12."
    )
