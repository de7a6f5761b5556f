from hmmtag.core.memory cimport Buffer
from hmmtag.models.contextual.candidates cimport CandidateTable
from hmmtag.models.contextual.edges cimport EdgeTables
from hmmtag.models.contextual.emissions cimport EmissionModel
from hmmtag.models.contextual.features cimport Observation
from hmmtag.trellis.scorer cimport Scorer


cdef struct Shared:  # by the edges into one candidate from the states with one tag
    int use  # the word with the candidate's tag
    float add  # of P(t | t1, w1)
    double emission


cdef class ContextScorer(Scorer):
    cdef EdgeTables tables
    cdef EmissionModel emission_model
    cdef CandidateTable known  # None if it is for another beam
    cdef Observation* words  # [-1 .. length] with an unknown word at either end
    cdef Shared* shared  # [tags + 1] for each candidate
    cdef public bint ranks_only  # a factor that all paths share may then be left out
    cdef Buffer word_buffer, shared_buffer

    cdef int sight_words(self) except -1 nogil
