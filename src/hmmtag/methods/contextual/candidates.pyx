"""The candidates of known words under one beam, each worked out when it is first met.

Working them all out ahead would take longer than loading the rest of the model. Threads fill the
table without a lock: two that meet a word at once store the same candidates twice.
"""

cimport cython
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from hmmtag.methods.contextual.cues cimport CASELESS, INSIDE, Place, Vocabulary, case_of
from hmmtag.methods.contextual.edges cimport EdgeTables
from hmmtag.structures.atomics cimport fetch_add, load, store
from hmmtag.structures.search cimport entry_of
from hmmtag.trellis.scorer cimport pruning_for, select

import numpy as np

from hmmtag.structures.aligned import table_memory

cdef enum:
    ROOM_A_CASE = 6  # candidates, on average. Once the table is full, it takes no more.
    MOST_ROOM = 1 << 23


@cython.final
cdef class CandidateTable:
    def __init__(
        self, Weigher weigher not None, EdgeTables tables not None, double beam,
        const int[::1] entries=None,
    ):
        """`entries` gives what to put in a candidate for each use, after one for no use."""
        self.entries = entries
        self.weigher, self.beam, self.pruning = weigher, beam, pruning_for(beam)
        self.room = min(<Py_ssize_t>ROOM_A_CASE * weigher.case_count, <Py_ssize_t>MOST_ROOM)
        cdef unsigned char[::1] memory = table_memory(self.room * sizeof(Candidate))
        self.keep_alive, self.uses = (memory, tables), tables.uses
        self.candidates = <Candidate*>&memory[0]
        self.spans = <int*>calloc(weigher.case_count, sizeof(int))
        if self.spans == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.spans)

    cdef const Candidate* candidates_of(
        self, const Sighting* seen, double* scores, Candidate* spare, int* count
    ) noexcept nogil:
        """`scores` and `spare` are scratch space, a place a tag. The result may be `spare`."""
        cdef int index, first, span = load(self.spans + seen.case) if seen.case >= 0 else 0
        if span:
            count[0] = span & ((1 << COUNT_BITS) - 1)
            return self.candidates + (span >> COUNT_BITS)
        self.weigher.weigh(seen, scores)
        count[0] = select(
            scores, &self.weigher.tag_factors[0], self.weigher.tag_count, self.pruning, spare
        )
        for index in range(count[0] if self.entries is not None else 0):
            spare[index].entry = self.entries[entry_of(self.uses, seen.word, spare[index].tag) + 1]
        if seen.case >= 0 and count[0] < 1 << COUNT_BITS and load(&self.used) < self.room:
            first = fetch_add(&self.used, count[0])
            if first + count[0] <= self.room:
                memcpy(self.candidates + first, spare, count[0] * sizeof(Candidate))
                store(self.spans + seen.case, first << COUNT_BITS | count[0])
        return spare

    def fill(self, double least_count):
        """Work out now the forms and words that training saw at least so often."""
        cdef Vocabulary vocabulary = self.weigher.vocabulary
        cdef double[::1] scores = np.empty(self.weigher.tag_count)
        cdef unsigned char[::1] spare = table_memory((len(scores) + 1) * sizeof(Candidate))
        cdef Sighting seen
        cdef int form, count
        cdef Place place
        for place in (INSIDE, CASELESS):
            for form in range(vocabulary.form_count):
                # Few words stand where capitals say nothing.
                if vocabulary.form_rows.total[form] >= least_count * (1 if place == INSIDE else 4):
                    seen.token, seen.place = vocabulary.batch.tokens + form, place
                    seen.characters = vocabulary.batch.characters + seen.token.start
                    seen.form, seen.word, seen.is_alone = form, vocabulary.word_of_form[form], False
                    seen.case = case_of(&seen, vocabulary.form_count, vocabulary.word_count)
                    self.candidates_of(&seen, &scores[0], <Candidate*>&spare[0], &count)
