cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from hmmtag.core.block cimport Span
from hmmtag.core.fingerprint cimport extended, folded_fingerprint
from hmmtag.core.index cimport Index
from hmmtag.core.text cimport CodePoints, Text
from hmmtag.models.lemmas.lemma_index cimport MOST_LISTINGS, LemmaIndex
from hmmtag.models.lemmas.spellings cimport Spellings


cdef enum:
    LONGEST_ENDING = 6
    EDITS_KEPT = 12  # for an ending
    EDITED_AGAIN = 2  # the best results of one edit
    STEMS_ASKED = 3
    MOST_VOTES = (LONGEST_ENDING + 1) * EDITS_KEPT  # on one word
    MOST_CANDIDATES = (2 + EDITED_AGAIN + 2 * MOST_LISTINGS) * MOST_VOTES + 32
    NONE = -1
    KNOWN = -2


cdef struct Tags:  # keys
    uint64_t upos, both, every  # upos; with xpos; with xpos and features


cdef struct Edit:
    Span old_start, old_end, new_end  # in the guesser's strings
    int64_t longest_stem  # that it left of a training form
    int64_t lemmas  # that it led to


cdef struct Way:  # to a lemma
    int32_t listed  # the listed lemma that is edited, or NONE for the form itself
    int32_t first, second  # up to two edits; or KNOWN, and the number of a string


cdef struct Candidate:
    uint64_t key  # of the lemma without case
    Way way
    double votes, listed_votes, stem_score
    bint is_regular  # some way to it suits a word that nothing knows
    bint is_listed  # for this form


cdef struct Candidates:
    int count
    Candidate items[<int>MOST_CANDIDATES]


@cython.final
cdef class LemmaGuesser:
    cdef Spellings strings  # the training forms, their lemmas, and further lemmas
    cdef Index known  # upos and a lemma -> (its forms, its string); without upos, only the former
    cdef Index lemma_ends  # upos and the last letters of a lemma
    cdef LemmaIndex lemma_list  # or None
    cdef Index conventions  # upos and a listed lemma -> the treebank's string for it
    cdef Index agreement  # upos -> (its listed forms, those whose lemma is one of the list's)
    cdef Index stems  # upos and a start of a form -> (its lemma's string, the letters left over)
    cdef Index suffixes  # upos and an end that some edit drops
    cdef Index endings  # tags and an ending -> (first vote, number of votes)
    cdef const int[::1] vote_edits
    cdef const double[::1] vote_shares
    cdef int64_t[:, ::1] edits  # a row is an Edit

    cdef learn(self, const Tags* tags, const uint8_t[::1] is_standard, bint dotless)
    cdef int add_stems(self, Text word, Py_ssize_t least, uint64_t upos, int lemma) except -1
    cdef int choose(self, Text form, Tags tags, CodePoints* scratch, Way* way) except -1 nogil
    cdef int vote(
        self, Text form, Candidate before, uint64_t tags, double weight, CodePoints* scratch,
        Candidates* found,
    ) except -1 nogil
    cdef int ask_list(
        self, Text form, Tags tags, CodePoints* scratch, Candidates* found
    ) except -1 nogil
    cdef void ask_stems(self, Text form, uint64_t upos, Candidates* found) noexcept nogil
    cdef int follow(self, Way way, Text form, CodePoints* out) except -1 nogil

    cdef inline Text text_of(self, Span span) noexcept nogil:
        return Text(self.strings.characters.data + span.start, span.end - span.start)


cdef inline uint64_t joined(uint64_t first, uint64_t second) noexcept nogil:
    """One key for two, in which their order counts."""
    return extended(extended(first, 1), second)


cdef inline uint64_t caseless_key(Text text) noexcept nogil:
    return folded_fingerprint(text.data, text.size)
