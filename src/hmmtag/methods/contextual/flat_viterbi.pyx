"""Viterbi's algorithm on the flat tables.

It does the arithmetic and the pruning of trellis/viterbi.pyx in the same order, so it finds the
same path. A sentence that needs more than that, a narrowed beam, is handed over to it.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from hmmtag.methods.contextual.candidates cimport COUNT_BITS
from hmmtag.methods.contextual.cues cimport Sighting
from hmmtag.methods.contextual.edges cimport Mix, emission_ratio, transition
from hmmtag.methods.contextual.flat_tables cimport (
    EMPTY_ROW, ROW_CELLS, SPILL_MARKS, Bucket, FlatTables, History, Row, bucket_number, pair_key,
    place_of, spill_key, spill_mark,
)
from hmmtag.structures.atomics cimport load
from hmmtag.structures.bits cimport among_eight
from hmmtag.structures.index cimport Slots, find, home
from hmmtag.structures.memory cimport Buffer, prefetch, release, reserve
from hmmtag.trellis.scorer cimport Candidate
from hmmtag.trellis.viterbi cimport Trellis
from hmmtag.words.batch cimport BatchScorer, Token

cdef enum:
    GROUP_TOKENS = 400  # looked up together, so that their waits for memory overlap
    MOST_ASKED = 64  # of those, the unknown words whose cues are asked for ahead
    AHEAD = 8  # words between asking for memory and reading it. A longer burst gets dropped.

cdef double TINY = 2.0**-128


cdef struct Choice:  # a word's candidates
    const Candidate* candidates
    Py_ssize_t guessed  # where they start among the guesses, if `candidates` is NULL
    int count
    uint64_t bucket  # of the pair that it forms with the word before
    uint32_t pair_mask  # 0 if either word is unknown


cdef struct Cell:  # a state of the trellis
    double best
    int tag
    int row  # of the word with `tag`
    int back  # a state of the sentence
    int previous_tag
    int history  # the place of the row's History for `previous_tag`
    int by_tags  # the place of P(next tag | both tags)


def decode(FlatTables tables not None, BatchScorer general not None):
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
    cdef BatchScorer general
    cdef Trellis trellis
    cdef Sighting* words  # [the group's tokens]
    cdef Choice* choices
    cdef Buffer word_buffer, guess_buffer, cell_buffer

    def __cinit__(self, FlatTables tables, BatchScorer general):
        if general.boundary != tables.width - 1:
            raise ValueError("the scorer is another model's")
        self.tables, self.general = tables, general
        self.trellis = Trellis.__new__(Trellis, general)
        self.trellis.tags_only = True

    def __dealloc__(self):
        release(&self.word_buffer)
        release(&self.guess_buffer)
        release(&self.cell_buffer)

    cdef int decode_group(self, Py_ssize_t first, Py_ssize_t last) except -1 nogil:
        cdef const Py_ssize_t* starts = self.general.sentence_starts
        cdef Py_ssize_t sentence, start
        self.look_up(first, last)
        self.choose(starts[last] - starts[first])
        for sentence in range(first, last):
            start = starts[sentence]
            if not self.find_path(
                self.choices + (start - starts[first]), starts[sentence + 1] - start,
                self.general.labels + start,
            ):
                self.trellis.require_path(sentence)
                self.trellis.backtrace(self.trellis.end, 0, self.general.labels + start)
        return 0

    cdef int look_up(self, Py_ssize_t first, Py_ssize_t last) except -1 nogil:
        """Here and in `choose`, each pass asks ahead for the memory that the next will read."""
        cdef const Py_ssize_t* starts = self.general.sentence_starts
        cdef const Token* tokens = self.general.batch.tokens
        cdef Slots forms = self.tables.known.weigher.vocabulary.forms.table
        cdef Py_ssize_t sentence, index, count = starts[last] - starts[first]
        cdef Py_ssize_t sentences = self.general.sentence_count
        cdef int previous_word
        self.words = <Sighting*>reserve(
            &self.word_buffer, (count + AHEAD) * (sizeof(Sighting) + sizeof(Choice))
        )
        self.choices = <Choice*>(self.words + count)
        for sentence in range(first, last):
            for index in range(starts[sentence + 1], starts[min(sentence + 2, sentences)]):
                prefetch(home(forms, tokens[index].fingerprint))
            self.tables.known.weigher.sight(
                self.general.batch.characters, tokens + starts[sentence],
                starts[sentence + 1] - starts[sentence],
                self.words + (starts[sentence] - starts[first]),
            )
        previous_word = -1
        for index in range(count):
            prefetch(self.tables.known.spans + max(self.words[index].case, 0))
            self.choices[index].pair_mask = ~((previous_word | self.words[index].word) >> 31)
            self.choices[index].bucket = bucket_number(
                previous_word, self.words[index].word, self.tables.bucket_mask
            )
            previous_word = self.words[index].word
        return 0

    cdef int choose(self, Py_ssize_t count) except -1 nogil:
        cdef Py_ssize_t index, guessed = 0
        cdef Choice* choice
        cdef Candidate* spare
        cdef int span, asked = 0
        cdef uint64_t unknown[MOST_ASKED]
        for index in range(count):
            choice = self.choices + index
            span = self.words[index].case
            span = load(self.tables.known.spans + span) if span >= 0 else 0
            choice.candidates = self.tables.known.candidates + (span >> COUNT_BITS)
            choice.count = span & ((1 << COUNT_BITS) - 1)
            prefetch(choice.candidates)
            if choice.count == 0 and asked < MOST_ASKED:
                unknown[asked] = self.tables.known.weigher.vocabulary.ask_ahead(self.words + index)
                asked += 1
        for index in range(asked):
            self.tables.known.weigher.vocabulary.ask_for_listing(unknown[index])
        for index in range(count):
            choice = self.choices + index
            if choice.count == 0:
                spare = <Candidate*>reserve(
                    &self.guess_buffer, (guessed + self.tables.width) * sizeof(Candidate)
                ) + guessed
                choice.candidates = self.tables.known.candidates_of(
                    self.words + index, self.general.scores, spare, &choice.count
                )
                if choice.candidates == spare:  # which may yet move
                    choice.candidates, choice.guessed = NULL, guessed
                    guessed += choice.count
        for index in range(count):
            choice = self.choices + index
            if choice.candidates == NULL:
                choice.candidates = <Candidate*>self.guess_buffer.data + choice.guessed
        for index in range(count, count + AHEAD if count else 0):
            self.choices[index] = self.choices[count - 1]
        for index in range(min(count, <Py_ssize_t>AHEAD)):
            ask_for(self.tables, self.choices + index)
        return 0

    cdef int find_path(self, const Choice* choices, Py_ssize_t length, int* labels) except -1 nogil:
        """Return whether it was found."""
        cdef int boundary = self.tables.width - 1, most = self.tables.known.pruning.max_states
        cdef double top, state_floor = self.tables.known.pruning.state_floor
        cdef Py_ssize_t position, first = 0, count = 1, state, made
        cdef const Choice* choice
        cdef Cell* cells = <Cell*>reserve(&self.cell_buffer, sizeof(Cell))
        cells[0] = Cell(1, boundary, EMPTY_ROW, 0, boundary, 0, 0)
        make_ready(self.tables, cells)
        for position in range(length):
            choice = choices + position
            ask_for(self.tables, choice + <int>AHEAD)
            cells = <Cell*>reserve(
                &self.cell_buffer, (first + count * (choice.count + 1) + 1) * sizeof(Cell)
            )
            if count * choice.count == 1:  # every path takes this edge
                cells[first + 1] = Cell(
                    1, choice.candidates.tag, choice.candidates.entry, first, cells[first].tag, 0, 0
                )
                first += 1
                make_ready(self.tables, cells + first)
                continue
            made = extend(self.tables, cells, first, count, choice, &top)
            first += count
            count = prune(self.tables, cells + first, made, top, state_floor)
            if not 0 < count <= most or first > 1 << 30:
                return False
        state = first
        if count > 1:
            state = best_ending(self.tables, cells, first, count)
        for position in range(length - 1, -1, -1):
            labels[position], state = cells[state].tag, cells[state].back
        return True


cdef inline void ask_for(FlatTables tables, const Choice* choice) noexcept nogil:
    """A rare word's row is all in its first lines, and a common word's is in the cache."""
    cdef const char* row
    cdef int index
    prefetch(tables.buckets + choice.bucket)
    for index in range(2):
        row = <const char*>(tables.cells + choice.candidates[min(index, choice.count - 1)].entry)
        prefetch(row)
        prefetch(row + 64)


cdef inline void make_ready(FlatTables tables, Cell* state) noexcept nogil:
    """Find what all of a state's edges share."""
    cdef const Row* row = <const Row*>(tables.cells + state.row)
    state.history = place_of(row.history_tags, state.previous_tag, row.histories, 4)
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
