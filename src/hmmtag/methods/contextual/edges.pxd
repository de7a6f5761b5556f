cimport cython
from libc.stdint cimport int64_t

from hmmtag.markov.chain cimport Contexts, refined
from hmmtag.methods.contextual.word_pairs cimport PairEntry
from hmmtag.structures.index cimport Index
from hmmtag.structures.trie cimport Trie, child


cdef struct TagStep:  # what an edge owes to the tags alone
    float transition  # P(t | t2, t1)
    float keep  # of the emission context (t1, t)


cdef inline TagStep tag_step(Contexts contexts, int tag, double base) noexcept nogil:
    return TagStep(refined(contexts, tag, base), child(contexts.nodes, contexts.single, tag).keep)


@cython.final
cdef class EdgeTables:
    cdef Trie tags, words
    cdef const int64_t[:, ::1] likely_tags  # [words + 1, 2] which only steer prefetching
    cdef Index pairs  # pair_key -> (first entry, number of entries)
    cdef PairEntry* pair_entries
    cdef TagStep* tag_table  # [t1, t2, t], read out of the trie ahead if the tagset is small
    cdef const double[::1] base  # [tags + 1]
    cdef int tag_count
    cdef list memory

    cdef void* allocate(self, Py_ssize_t size) except NULL
    cdef int tabulate_tags(self) except -1
