"""Viterbi's algorithm on the flat tables.

It does the arithmetic and the pruning of trellis/viterbi.pyx in the same order, so it finds the
same path. A sentence that needs more than that, a narrowed beam, is handed over to it.
"""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from hmmtag.core.bits cimport among_eight
from hmmtag.core.index cimport find
from hmmtag.core.memory cimport Buffer, prefetch, release, reserve
from hmmtag.models.contextual.edges cimport Mix, emission_ratio, transition
from hmmtag.models.contextual.flat_choices cimport AHEAD, Choice, Chooser
from hmmtag.models.contextual.flat_tables cimport (
    EMPTY_ROW, ROW_CELLS, SPILL_MARKS, Bucket, FlatTables, History, Row, pair_key, place_of,
    spill_key, spill_mark,
)
from hmmtag.trellis.scorer cimport Candidate, Scorer
from hmmtag.trellis.viterbi cimport Trellis

cdef enum:
    GROUP_TOKENS = 1600  # looked up together, so that their waits for memory overlap
    LANES = 8

cdef double TINY = 2.0**-128


cdef struct Cell:  # a state of the trellis
    double best
    int tag
    int row  # of the word with `tag`
    int back  # a state of the sentence
    int previous_tag
    int history  # the place of the row's History for `previous_tag`
    int by_tags  # the place of P(next tag | both tags)


cdef struct Lane:  # a run of sentences. Lanes take turns, and each one's memory comes meanwhile.
    Py_ssize_t sentence, end_sentence
    const Choice* choice  # the next word's
    const Choice* end  # of the sentence
    Py_ssize_t first, count  # the last column, among the cells
    Buffer cells


def decode(FlatTables tables not None, Scorer general not None):
    """Leave each sentence's best path in the labels of `general`, a scorer with the same beam."""
    cdef FlatDecoder decoder = FlatDecoder.__new__(FlatDecoder, tables, general)
    cdef const Py_ssize_t* starts = general.sentence_starts
    cdef Py_ssize_t first = 0, last = 0
    with nogil:
        while first < general.sentence_count:
            while last < general.sentence_count and starts[last] - starts[first] < GROUP_TOKENS:
                last += 1
            decoder.decode_group(first, last)
            first = last


@cython.final
@cython.no_gc
cdef class FlatDecoder:
    cdef FlatTables tables
    cdef Scorer general
    cdef Trellis trellis
    cdef Chooser chooser
    cdef Lane lanes[LANES]

    def __cinit__(self, FlatTables tables, Scorer general):
        if general.boundary != tables.width - 1:
            raise ValueError("the scorer is another model's")
        self.tables, self.general = tables, general
        self.chooser = Chooser.__new__(Chooser, tables, general)
        self.trellis = Trellis.__new__(Trellis, general)
        self.trellis.tags_only = True

    def __dealloc__(self):
        for index in range(LANES):
            release(&self.lanes[index].cells)

    cdef int decode_group(self, Py_ssize_t first, Py_ssize_t last) except -1 nogil:
        cdef const Py_ssize_t* starts = self.general.sentence_starts
        cdef Lane* lanes = self.lanes
        cdef int index, opposite, ahead, active
        cdef const Choice* choices = self.chooser.choose(first, last)
        for index in range(min(starts[last] - starts[first], <Py_ssize_t>AHEAD)):
            ask_for_rows(self.tables, choices + index)
        active = self.fill_lanes(choices, first, last)
        while active:
            index, ahead = 0, 2 if active > 2 else AHEAD
            while index < active:
                ask_for_rows(self.tables, lanes[index].choice + ahead)
                opposite = index + (active >> 1)
                ask_for_edges(self.tables, lanes + (opposite - active * (opposite >= active)))
                if not self.advance(lanes + index):
                    active -= 1
                    lanes[index], lanes[active] = lanes[active], lanes[index]
                index += 1
        return 0

    cdef int fill_lanes(
        self, const Choice* choices, Py_ssize_t first, Py_ssize_t last
    ) except -1 nogil:
        """Give each about as many words, and return how many lanes have any."""
        cdef const Py_ssize_t* starts = self.general.sentence_starts
        cdef Py_ssize_t sentence = first, limit
        cdef Lane* lane = self.lanes
        cdef int index
        for index in range(LANES):
            limit = starts[first] + (starts[last] - starts[first]) * (index + 1) // <int>LANES
            lane.sentence, lane.choice = sentence, choices + (starts[sentence] - starts[first])
            while sentence < last and starts[sentence] <= limit:
                sentence += 1
            lane.end_sentence = sentence
            lane += self.begin_sentence(lane)
        return lane - self.lanes

    cdef int begin_sentence(self, Lane* lane) except -1 nogil:
        """Return whether the lane has one left with words."""
        cdef const Py_ssize_t* starts = self.general.sentence_starts
        cdef int boundary = self.tables.width - 1
        cdef Cell* cells
        while lane.sentence < lane.end_sentence:
            lane.end = lane.choice + (starts[lane.sentence + 1] - starts[lane.sentence])
            if lane.end > lane.choice:
                cells = <Cell*>reserve(&lane.cells, sizeof(Cell))
                cells[0] = Cell(1, boundary, EMPTY_ROW, 0, boundary, 0, 0)
                lane.first, lane.count = 0, 1
                make_ready(self.tables, cells)
                return True
            lane.sentence += 1
        return False

    cdef inline int advance(self, Lane* lane) except -1 nogil:
        """Add a word's column. Return whether the lane has more words."""
        cdef const Choice* choice = lane.choice
        cdef Py_ssize_t first = lane.first, count = lane.count, made
        cdef double top
        cdef Cell* cells = <Cell*>reserve(
            &lane.cells, (first + count * (choice.count + 1) + 1) * sizeof(Cell)
        )
        lane.choice, lane.first = choice + 1, first + count
        if count * choice.count == 1:  # every path takes this edge
            cells[first + 1] = Cell(
                1, choice.candidates.tag, choice.candidates.entry, first, cells[first].tag, 0, 0
            )
            make_ready(self.tables, cells + first + 1)
        else:
            made = extend(self.tables, cells, first, count, choice, &top)
            lane.count = prune(
                self.tables, cells + lane.first, made, top, self.tables.known.pruning.state_floor
            )
            if not 0 < lane.count <= self.tables.known.pruning.max_states or first > 1 << 30:
                return self.end_sentence(lane, False)
        if lane.choice == lane.end:
            return self.end_sentence(lane, True)
        return True

    cdef int end_sentence(self, Lane* lane, bint is_found) except -1 nogil:
        cdef const Py_ssize_t* starts = self.general.sentence_starts + lane.sentence
        cdef int* labels = self.general.labels + starts[0]
        cdef const Cell* cells = <const Cell*>lane.cells.data
        cdef Py_ssize_t position, state = lane.first
        if is_found:
            if lane.count > 1:
                state = best_ending(self.tables, cells, lane.first, lane.count)
            for position in range(starts[1] - starts[0] - 1, -1, -1):
                labels[position], state = cells[state].tag, cells[state].back
        else:
            self.trellis.require_path(lane.sentence)
            self.trellis.backtrace(self.trellis.end, 0, labels)
        lane.sentence, lane.choice = lane.sentence + 1, lane.end
        return self.begin_sentence(lane)


cdef inline void ask_for_rows(FlatTables tables, const Choice* choice) noexcept nogil:
    """Those of a word's first four candidates: a loop of a fixed length costs no wrong guess."""
    cdef const float* row
    cdef int index
    prefetch(tables.buckets + choice.bucket)
    prefetch(choice[2].candidates)
    for index in range(4):
        row = tables.cells + choice.candidates[min(index, choice.count - 1)].entry
        prefetch(row)
        prefetch(row + <int>ROW_CELLS + 2)


cdef inline void ask_for_edges(FlatTables tables, const Lane* lane) noexcept nogil:
    """The numbers that `extend` will read for the first and last edge of the lane's next word."""
    cdef const float* cells = tables.cells
    cdef const Candidate* candidate
    cdef const Cell* state
    cdef const Row* row
    cdef const History* history
    cdef int last
    for last in range(2):
        state = <const Cell*>lane.cells.data + lane.first + last * (lane.count - 1)
        candidate = lane.choice.candidates + last * (lane.choice.count - 1)
        row, history = <const Row*>(cells + state.row), <const History*>(cells + state.history)
        prefetch(cells + place_of(row.next_tags, candidate.tag, row.steps, 2))
        prefetch(cells + history.adds)
        prefetch(tables.by_tags + state.by_tags + candidate.tag)


cdef inline void make_ready(FlatTables tables, Cell* state) noexcept nogil:
    """Find what all of a state's edges share."""
    cdef const Row* row = <const Row*>(tables.cells + state.row)
    state.history = place_of(row.history_tags, state.previous_tag, row.histories, 4)
    prefetch(tables.cells + state.history)
    state.by_tags = (state.tag * tables.width + state.previous_tag) * tables.width


cdef inline double transition_from(
    const float* cells, const float* by_tags, const Cell* source, const Row* row, float add, int tag
) noexcept nogil:
    cdef const History* history = <const History*>(cells + source.history)
    return transition(
        by_tags[source.by_tags + tag],
        Mix(add, row.keep),
        Mix(cells[place_of(history.next_tags, tag, history.adds, 1)], history.keep),
    )


cdef inline float pair_add(FlatTables tables, const Choice* choice, uint32_t key) noexcept nogil:
    cdef const Bucket* bucket = tables.buckets + choice.bucket
    cdef uint32_t bits = among_eight(bucket.keys, bucket.adds, key)
    cdef float add
    if bucket.adds[SPILL_MARKS] & spill_mark(key) and not bits:
        bits = find(tables.spilled.table, spill_key(choice.bucket, key)).second
    bits &= choice.pair_mask
    memcpy(&add, &bits, sizeof(float))
    return add


cdef inline Py_ssize_t extend(
    FlatTables tables, Cell* states, Py_ssize_t first, Py_ssize_t count, const Choice* choice,
    double* top,
) noexcept nogil:
    """Write a state for each candidate and each tag of the column before; return how many.

    One loop takes all the edges, and its body hardly branches: the processor could not foresee
    the ends of loops as short as these would be.
    """
    cdef const float* cells = tables.cells
    cdef const Candidate* candidate = choice.candidates
    cdef Py_ssize_t source = first, end = first + count, made = end, back = first
    cdef const Row* row
    cdef const Mix* step
    cdef int previous, wraps, closes
    cdef double score, best = 0, highest = 0
    for _ in range(count * choice.count):
        previous, row = states[source].tag, <const Row*>(cells + states[source].row)
        step = <const Mix*>(cells + place_of(row.next_tags, candidate.tag, row.steps, 2))
        score = candidate.score * emission_ratio(
            tables.tag_pairs[previous * tables.width + candidate.tag],
            cells[place_of(
                (<const Row*>(cells + candidate.entry)).previous_tags, previous,
                candidate.entry + ROW_CELLS, 1,
            )],
            Mix(pair_add(tables, choice, pair_key(previous, candidate.entry)), step.keep),
        )
        score = states[source].best * (score * transition_from(
            cells, tables.by_tags, states + source, row, step.add, candidate.tag
        ))
        back += (source - back) & -<Py_ssize_t>(score > best)
        best, highest = max(best, score), max(highest, score)
        states[made].best, states[made].back, states[made].previous_tag = best, back, previous
        states[made].tag, states[made].row = candidate.tag, candidate.entry
        source += 1
        wraps = source == end
        closes = wraps | (states[source].tag != previous)
        made, best = made + closes, best * (1 - closes)
        source, candidate = source - (count & -wraps), candidate + wraps
    top[0] = highest
    return made - end


cdef inline Py_ssize_t prune(
    FlatTables tables, Cell* states, Py_ssize_t count, double top, double share
) noexcept nogil:
    """Keep the states near the best, and return how many. Scaling by a power of 2 is exact."""
    cdef double floor = top * share
    cdef double scale = 1 / TINY if top < TINY else TINY if top > 1 / TINY else 1
    cdef double firsts[2]
    cdef Py_ssize_t index, kept = 0
    cdef Cell* state
    for index in range(count):
        state = states + kept
        kept += states[index].best > floor
        state.best, state.back = states[index].best * scale, states[index].back
        state.tag, state.previous_tag = states[index].tag, states[index].previous_tag
        state.row = states[index].row
        make_ready(tables, state)
    firsts[0], firsts[1] = states.best, 1  # a lone state starts again from 1
    states.best = firsts[kept == 1]
    return kept


cdef Py_ssize_t best_ending(
    FlatTables tables, const Cell* states, Py_ssize_t first, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t source, back = first
    cdef int end = tables.width - 1
    cdef const Row* row
    cdef double score, best = 0
    for source in range(first, first + count):
        row = <const Row*>(tables.cells + states[source].row)
        score = states[source].best * transition_from(
            tables.cells, tables.by_tags, states + source, row,
            tables.cells[place_of(row.next_tags, end, row.steps, 2)], end,
        )
        if score > best:
            best, back = score, source
    return back
