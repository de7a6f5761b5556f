from libc.stdint cimport uint32_t, uint64_t

from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.tokens cimport Token

cdef enum:
    HINTED_TAGS = 4
    REACH = 7  # how many words away a feature may look
    MAX_FEATURES = 96


cdef struct Hint:  # what an HMM and its lexicon say of a token
    int tags[HINTED_TAGS]  # by falling posterior; -1 where there are fewer
    float shares[HINTED_TAGS]  # their posteriors
    int ambiguity  # stands for the set of tags that the word was seen with; -1 if unknown


cdef struct Word:  # the parts that features are made of
    uint64_t spelling, shape, last_two, last_three  # fingerprints, without case but for the shape
    int capital  # 0 or 1; 2 where case says nothing
    int hint  # the HMM's best tag
    int ambiguity


cdef struct Features:
    int count
    uint64_t keys[MAX_FEATURES]


cdef inline uint64_t feature_key(
    uint64_t kind, uint64_t first, uint64_t second, uint64_t third
) noexcept nogil:
    return extended(extended(extended(extended(empty_fingerprint(), kind), first), second), third)


cdef inline uint64_t transition_key(int previous_tag) noexcept nogil:
    return feature_key(0, previous_tag, 0, 0)


cdef bint case_varies(const Token* tokens, Py_ssize_t length) noexcept nogil
cdef Word describe(
    const uint32_t* characters, const Token* token, const Hint* hint, bint cased
) noexcept nogil
cdef void find_features(
    const uint32_t* characters, int length, const Word* word, const Hint* hint, bint is_first,
    Features* out,
) noexcept nogil
