"""The candidates of words under one beam, each worked out when it is first met.

Working them all out ahead would take longer than loading the rest of the model. Threads fill the
table without a lock: two that meet a word at once store the same candidates twice.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from hmmtag.core.block cimport Block
from hmmtag.core.memory cimport fetch_add, load, store
from hmmtag.core.tokens cimport Token
from hmmtag.models.contextual.edges cimport row_of
from hmmtag.models.contextual.features cimport Place
from hmmtag.trellis.scorer cimport pruning_for, select

import numpy as np

from hmmtag.core.arrays import table_memory

cdef enum:
    ROOM_A_CASE = 6  # candidates, on average. Once the table is full, it takes no more.
    MOST_ROOM = 1 << 23
    MOST_UNKNOWN_ROOM = 1 << 18  # apart, so that unknown words cannot crowd out the known
    UNKNOWN_SPANS = 1 << 16


@cython.final
cdef class CandidateTable:
    def __init__(self, EmissionModel emission_model not None, EdgeTables edges not None, beam):
        self.emission_model, self.beam, self.pruning = emission_model, beam, pruning_for(beam)
        self.room = min(<Py_ssize_t>ROOM_A_CASE * emission_model.case_count, <Py_ssize_t>MOST_ROOM)
        self.unknown_room = min(self.room, <int>MOST_UNKNOWN_ROOM)
        self.room += self.unknown_room
        cdef unsigned char[::1] memory = table_memory(self.room * sizeof(Candidate))
        self.keep_alive, self.edges = memory, edges
        self.candidates = <Candidate*>&memory[0]
        self.spans = <int*>calloc(emission_model.case_count + UNKNOWN_SPANS, sizeof(int))
        if self.spans == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.spans)

    cdef const Candidate* candidates_of(
        self, const Observation* seen, double* scores, Candidate* spare, int* count
    ) noexcept nogil:
        """`scores` and `spare` are scratch space, a place a tag. The result may be `spare`."""
        cdef int index, span = self.span_of(seen)
        if span:
            count[0] = span & ((1 << COUNT_BITS) - 1)
            return self.candidates + (span >> COUNT_BITS)
        self.emission_model.weigh(seen, scores)
        count[0] = select(
            scores, &self.emission_model.tag_factors[0], self.emission_model.tag_count,
            self.pruning, spare
        )
        for index in range(count[0]):
            spare[index].entry = row_of(&self.edges.tables, seen.word, spare[index].tag)
        self.keep(seen.case, key_of(seen), spare, count[0])
        return spare

    cdef int span_of_key(self, uint64_t key) noexcept nogil:
        """Words without a case share their spans, so a key stands before its candidates."""
        cdef uint64_t kept
        cdef int span = load(self.spans + self.emission_model.case_count + key % UNKNOWN_SPANS)
        if span:
            memcpy(&kept, self.candidates + (span >> COUNT_BITS) - 1, sizeof(key))
        return span if span and kept == key else 0

    cdef void keep(self, int case, uint64_t key, const Candidate* found, int count) noexcept nogil:
        """Under the case, or if that is -1 under the key."""
        cdef int first, is_unknown = case < 0
        if count >= 1 << COUNT_BITS or load(&self.used) >= self.room:
            return
        if is_unknown:
            if load(&self.unknown_used) >= self.unknown_room:
                return
            fetch_add(&self.unknown_used, count + 1)
            case = self.emission_model.case_count + key % UNKNOWN_SPANS
        first = fetch_add(&self.used, count + is_unknown) + is_unknown
        if first + count <= self.room:
            if is_unknown:
                memcpy(self.candidates + first - 1, &key, sizeof(key))
            memcpy(self.candidates + first, found, count * sizeof(Candidate))
            store(self.spans + case, first << COUNT_BITS | count)

    def fill(self, Block forms not None, Place place):
        """Work out now the candidates of some forms."""
        cdef double[::1] scores = np.empty(self.emission_model.tag_count)
        cdef unsigned char[::1] spare = table_memory((len(scores) + 1) * sizeof(Candidate))
        cdef const Token* token
        cdef Observation seen
        cdef Py_ssize_t index
        cdef int count
        self.is_filled = True
        for index in range(forms.spelled_count):
            token = forms.tokens + index
            seen = Observation(forms.characters.data + token.start, token, -1, -1, place, False, -1)
            self.emission_model.look_up(&seen)
            self.candidates_of(&seen, &scores[0], <Candidate*>&spare[0], &count)
