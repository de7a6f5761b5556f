"""Viterbi's algorithm for the default model, where only the best path's tags are wanted.

It does the arithmetic and the pruning of trellis/viterbi.pyx in the same order, so it finds the
same path. But tagging mostly waits for memory, so it takes several stretches of words in turns,
and asks for one's numbers while it works on the others.
"""

cimport cython

from hmmtag.core.memory cimport Buffer, count_steps, prefetch, release, reserve
from hmmtag.models.contextual.choices cimport AHEAD, Choice, Chooser, Stretch
from hmmtag.models.contextual.edges cimport (
    EMPTY_ROW, ROW_CELLS, History, Mix, Source, Tables, emission, make_ready, step_of, transition,
)
from hmmtag.models.contextual.scorer cimport ContextScorer
from hmmtag.trellis.scorer cimport Candidate, Pruning

cdef enum:
    GROUP_TOKENS = 1600  # looked up together, so that their waits for memory overlap
    LANES = 8

cdef double TINY = 2.0**-128


cdef struct Cell:  # a state of the trellis
    double best
    Source source
    int back  # a state of the stretch


cdef struct Lane:  # a run of stretches
    const Stretch* stretch
    const Stretch* end_stretch
    const Choice* choice  # the next word's
    const Choice* end  # of the stretch
    Py_ssize_t first, count  # the last column, among the cells
    Buffer cells


def decode(ContextScorer scorer not None):
    """Leave each sentence's best path in the scorer's labels. Its beam must not be 0."""
    cdef Lanes lanes = Lanes.__new__(Lanes, scorer)
    cdef const Py_ssize_t* starts = scorer.sentence_starts
    cdef Py_ssize_t first = 0, last = 0, steps = 0
    with nogil:
        while first < scorer.sentence_count:
            while last < scorer.sentence_count and starts[last] - starts[first] < GROUP_TOKENS:
                last += 1
            lanes.chooser.choose(first, last)
            if scorer.tables.is_small:
                lanes.take_turns(True)
            else:
                lanes.take_turns(False)
            count_steps(&steps, 64 * (starts[last] - starts[first]))
            first = last


@cython.final
@cython.no_gc
cdef class Lanes:
    cdef Tables tables
    cdef Pruning pruning
    cdef int* labels
    cdef Chooser chooser
    cdef Lane lanes[LANES]

    def __cinit__(self, ContextScorer scorer):
        self.tables, self.pruning, self.labels = scorer.tables[0], scorer.pruning, scorer.labels
        self.chooser = Chooser.__new__(Chooser, scorer)

    def __dealloc__(self):
        for index in range(LANES):
            release(&self.lanes[index].cells)

    cdef inline int take_turns(self, bint is_small) except -1 nogil:
        """Decode the chooser's stretches."""
        cdef Lane* lanes = self.lanes
        cdef int index, opposite, ahead, active = self.fill_lanes()
        while active:
            index, ahead = 0, 2 if active > 2 else AHEAD
            while index < active:
                ask_for_rows(&self.tables, lanes[index].choice + ahead)
                if is_small:
                    opposite = index + (active >> 1)
                    ask_for_edges(&self.tables, lanes + (opposite - active * (opposite >= active)))
                self.advance(is_small, lanes + index)
                if lanes[index].choice == lanes[index].end and not self.end_stretch(lanes + index):
                    active -= 1
                    lanes[index], lanes[active] = lanes[active], lanes[index]
                index += 1
        return 0

    cdef int fill_lanes(self) except -1 nogil:
        """Give each about as many words, and return how many lanes have any."""
        cdef const Stretch* stretch = self.chooser.stretches
        cdef const Stretch* end = stretch + self.chooser.stretch_count
        cdef Py_ssize_t limit
        cdef Lane* lane = self.lanes
        cdef int index, ahead
        for index in range(LANES):
            limit, lane.stretch = self.chooser.choice_count * (index + 1) // <int>LANES, stretch
            while stretch < end and stretch.first_choice < limit:
                stretch += 1
            lane.end_stretch = stretch
            if self.begin_stretch(lane):
                for ahead in range(AHEAD if self.chooser.stretch_count <= 2 else 2):
                    ask_for_rows(&self.tables, lane.choice + ahead)
                lane += 1
        return lane - self.lanes

    cdef int begin_stretch(self, Lane* lane) except -1 nogil:
        """Return whether the lane has one left."""
        if lane.stretch == lane.end_stretch:
            return False
        cdef Cell* start = <Cell*>reserve(&lane.cells, sizeof(Cell))
        lane.choice = self.chooser.choices + lane.stretch[0].first_choice
        lane.end = self.chooser.choices + lane.stretch[1].first_choice
        lane.first, lane.count = 0, 1
        start[0] = Cell(
            1, Source(lane.stretch.tag_before, self.tables.width - 1, EMPTY_ROW, 0, 0), 0
        )
        make_ready(&self.tables, self.tables.is_small, &start.source)
        return True

    cdef inline int advance(self, bint is_small, Lane* lane) except -1 nogil:
        """Add a word's column."""
        cdef const Choice* choice = lane.choice
        cdef Py_ssize_t first = lane.first, count = lane.count, made
        cdef double top
        cdef Cell* cells = <Cell*>reserve(
            &lane.cells, (first + count * (choice.count + 1) + 1) * sizeof(Cell)
        )
        cdef Cell* column = cells + first + count
        lane.choice, lane.first = choice + 1, first + count
        if count * choice.count == 1:  # every path takes this edge
            column.best, column.back = 1, first
            column.source.previous_tag = cells[first].source.tag
            column.source.tag, column.source.row = choice.candidates.tag, choice.candidates.entry
            make_ready(&self.tables, is_small, &column.source)
            prefetch(self.tables.cells + column.source.history)
        else:
            made = extend(&self.tables, is_small, cells, first, count, choice, &top)
            lane.count = prune(&self.tables, is_small, column, made, top, &self.pruning)
        return 0

    cdef int end_stretch(self, Lane* lane) except -1 nogil:
        """Write its tags, and return whether the lane has another."""
        cdef int* labels = self.labels + lane.stretch.first_word
        cdef const Cell* cells = <const Cell*>lane.cells.data
        cdef Py_ssize_t position, state = lane.first
        cdef Py_ssize_t length = lane.stretch[1].first_choice - lane.stretch[0].first_choice
        if lane.count > 1:  # so it ends with its sentence
            state = best_ending(&self.tables, cells, lane.first, lane.count)
        for position in range(length - 1, -1, -1):
            labels[position], state = cells[state].source.tag, cells[state].back
        lane.stretch += 1
        return self.begin_stretch(lane)


cdef inline void ask_for_rows(const Tables* tables, const Choice* choice) noexcept nogil:
    """Those of a word's first four candidates: a loop of a fixed length costs no wrong guess."""
    cdef const float* row
    cdef int index
    prefetch(tables.buckets + choice.pair.bucket)
    prefetch(choice[2].candidates)
    for index in range(4):
        row = tables.cells + choice.candidates[min(index, choice.count - 1)].entry
        prefetch(row)
        prefetch(row + <int>ROW_CELLS + 2)


cdef inline void ask_for_edges(const Tables* tables, const Lane* lane) noexcept nogil:
    """The numbers that `extend` will read for the first and last edge of the lane's next word."""
    cdef const Source* source
    cdef int last, tag
    for last in range(2):
        source = &(<const Cell*>lane.cells.data + lane.first + last * (lane.count - 1)).source
        tag = lane.choice.candidates[last * (lane.choice.count - 1)].tag
        prefetch(step_of(tables, True, source, tag))
        prefetch(tables.cells + (<const History*>(tables.cells + source.history)).adds)
        prefetch(tables.by_tags + source.by_tags + tag)


cdef inline Py_ssize_t extend(
    const Tables* tables, bint is_small, Cell* states, Py_ssize_t first, Py_ssize_t count,
    const Choice* choice, double* top,
) noexcept nogil:
    """Write a state for each candidate and each tag of the column before; return how many.

    One loop takes all the edges, and its body hardly branches: the processor could not foresee
    the ends of loops as short as these would be.
    """
    cdef const Candidate* candidate = choice.candidates
    cdef Py_ssize_t state = first, end = first + count, made = end, back = first
    cdef const Source* source
    cdef const Mix* step
    cdef int previous, wraps, closes
    cdef double score, best = 0, highest = 0
    for _ in range(count * choice.count):
        source = &states[state].source
        previous, step = source.tag, step_of(tables, is_small, source, candidate.tag)
        score = states[state].best * (
            emission(tables, is_small, choice.pair, previous, step, candidate)
            * transition(tables, is_small, source, step, candidate.tag)
        )
        back += (state - back) & -<Py_ssize_t>(score > best)
        best, highest = max(best, score), max(highest, score)
        states[made].best, states[made].back = best, back
        states[made].source.tag, states[made].source.row = candidate.tag, candidate.entry
        states[made].source.previous_tag = previous
        state += 1
        wraps = state == end
        closes = wraps | (states[state].source.tag != previous)
        made, best = made + closes, best * (1 - closes)
        state, candidate = state - (count & -wraps), candidate + wraps
    top[0] = highest
    return made - end


cdef inline Py_ssize_t prune(
    const Tables* tables, bint is_small, Cell* states, Py_ssize_t count, double top,
    const Pruning* pruning,
) noexcept nogil:
    """Keep the states near the best, and return how many. Scaling by a power of 2 is exact."""
    cdef double floor = top * pruning.state_floor
    cdef double scale = 1 / TINY if top < TINY else TINY if top > 1 / TINY else 1
    cdef double firsts[2]
    cdef Py_ssize_t index, kept = 0
    cdef Cell* state
    for index in range(count):
        state = states + kept
        kept += states[index].best > floor
        state.best, state.back = states[index].best * scale, states[index].back
        state.source.tag, state.source.row = states[index].source.tag, states[index].source.row
        state.source.previous_tag = states[index].source.previous_tag
        if is_small or state < states + kept:  # a wrong guess of the branch would cost more
            make_ready(tables, is_small, &state.source)
            prefetch(tables.cells + state.source.history)
    if not 0 < kept <= pruning.max_states:
        kept = narrow(tables, states, kept, top * scale, pruning)
    firsts[0], firsts[1] = states.best, 1  # a lone state starts again from 1
    states.best = firsts[kept == 1]
    return kept


cdef Py_ssize_t narrow(
    const Tables* tables, Cell* states, Py_ssize_t count, double top, const Pruning* pruning
) noexcept nogil:
    """Raise the floor until few enough states are left, and return how many."""
    cdef double share = pruning.state_floor
    cdef Py_ssize_t index, kept
    while count > pruning.max_states and share < 0.999:
        share, kept = min(2 * share, 1 - 1e-12), 0
        for index in range(count):
            states[kept] = states[index]
            kept += states[index].best > top * share
        count = kept
    if count == 0:  # only a damaged model's numbers can leave none
        make_ready(tables, tables.is_small, &states.source)
    return max(1, min(count, <Py_ssize_t>pruning.max_states))


cdef Py_ssize_t best_ending(
    const Tables* tables, const Cell* states, Py_ssize_t first, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t state, back = first
    cdef int end = tables.width - 1
    cdef const Source* source
    cdef double score, best = 0
    for state in range(first, first + count):
        source = &states[state].source
        score = states[state].best * transition(
            tables, tables.is_small, source, step_of(tables, tables.is_small, source, end), end
        )
        if score > best:
            best, back = score, state
    return back
