# What the perceptron sees of a word: its spelling, its neighbours, and an HMM's tags for both.
#
# A feature is known by a fingerprint of its kind and content. Model files store these, so a kind's
# number and meaning never change.

from libc.stdint cimport uint32_t, uint64_t

from hmmtag.core.fingerprint cimport (
    empty_fingerprint, extended, folded, folded_fingerprint, is_digit, is_letter, is_upper,
)
from hmmtag.core.tokens cimport HAS_LOWER, HAS_UPPER, STARTS_LOWER, STARTS_UPPER, Token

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


cdef inline bint case_varies(const Token* tokens, Py_ssize_t length) noexcept nogil:
    """False for a sentence in ALL CAPS, all lower case or Title Case."""
    cdef Py_ssize_t position, capitals = 0
    cdef int seen = 0
    for position in range(length):
        seen |= tokens[position].casing
        capitals += tokens[position].casing & HAS_UPPER != 0
    return capitals > 0 and seen & HAS_LOWER and (seen & STARTS_LOWER or capitals <= 2)


cdef inline Word describe(
    const uint32_t* characters, const Token* token, const Hint* hint, bint cased
) noexcept nogil:
    cdef int index, length = token.length
    cdef uint32_t kind, previous_kind = 0
    cdef uint64_t shape = empty_fingerprint()
    for index in range(length):  # Xx-d for Covid-19, or a-d where case says nothing
        kind = characters[index]
        if is_letter(kind):
            kind = c"a" if not cased else c"X" if is_upper(kind) else c"x"
        elif is_digit(kind):
            kind = c"d"
        if kind != previous_kind:
            shape, previous_kind = extended(shape, kind), kind
    return Word(
        folded_fingerprint(characters, length),
        shape,
        folded_fingerprint(characters + max(length - 2, 0), min(length, 2)),
        folded_fingerprint(characters + max(length - 3, 0), min(length, 3)),
        token.casing & STARTS_UPPER != 0 if cased else 2,
        hint.tags[0],
        hint.ambiguity,
    )


cdef inline void add(
    Features* out, int kind, uint64_t first, uint64_t second=0, uint64_t third=0
) noexcept nogil:
    out.keys[out.count] = feature_key(kind, first, second, third)
    out.count += 1


cdef inline void add_spelling(
    const uint32_t* characters, int length, const Word* word, bint is_first, Features* out
) noexcept nogil:
    cdef uint64_t suffix = empty_fingerprint(), prefix = suffix
    cdef int index
    add(out, 1, 0)  # the bias
    add(out, 2, word.spelling)
    add(out, 3, word.spelling, word.capital, is_first)
    add(out, 4, word.shape)
    add(out, 5, word.shape, is_first)
    add(out, 6, min(length, 12))
    for index in range(min(length, 5)):
        suffix = extended(suffix, folded(characters[length - 1 - index]))
        prefix = extended(prefix, folded(characters[index]))
        add(out, 7, suffix)
        if index < 3:
            add(out, 8, suffix, word.capital)
        if index < 4:
            add(out, 9, prefix)
    for index in range(1, min(length - 3, 10)):  # inner morphemes, which Turkish has many of
        add(out, 10, folded_fingerprint(characters + index, 3))


cdef inline void add_neighbours(const Word* word, Features* out) noexcept nogil:
    cdef const Word* near
    cdef int side, distance
    for side in range(-1, 2, 2):
        near = word + side
        add(out, 20, side, near.spelling)
        add(out, 21, side, near.last_two)
        add(out, 22, side, near.last_three)
        add(out, 23, side, near.spelling, word.spelling)
        add(out, 24, side, near.spelling, word.last_two)
        add(out, 25, side, near.shape, word.shape)
        add(out, 26, side, near[side].spelling)
        add(out, 27, side, near[side].spelling, word.spelling)
    add(out, 28, (word - 1).spelling, word[1].spelling)
    add(out, 29, (word - 1).capital, word.capital, word[1].capital)
    for distance in range(2, 6):
        if (word - distance).hint >= 0:
            add(out, 30, (word - distance).spelling)


cdef inline void add_ambiguities(const Word* word, bint is_first, Features* out) noexcept nogil:
    add(out, 40, word.ambiguity)
    add(out, 41, word[1].ambiguity)
    add(out, 42, word[2].ambiguity)
    add(out, 43, word.ambiguity, word.capital, is_first)
    add(out, 44, word.ambiguity, word[1].ambiguity)
    add(out, 45, word.ambiguity, (word - 1).spelling)
    add(out, 46, word.ambiguity, word[1].spelling)
    add(out, 47, word.spelling, word[1].ambiguity)


cdef inline void add_hints(const Word* word, const Hint* hint, Features* out) noexcept nogil:
    cdef float share = hint.shares[0]
    cdef int side, distance
    add(out, 50, word.hint, (share > 0.6) + (share > 0.8) + (share > 0.95) + (share > 0.995))
    add(out, 51, word.hint, hint.tags[1])
    add(out, 52, word.hint, word.spelling)
    add(out, 53, word[1].hint)
    add(out, 54, (word - 1).hint, word[1].hint)
    add(out, 55, word[1].hint, word[2].hint, word[3].hint)
    add(out, 56, word[1].hint, word[2].hint, word.spelling)
    add(out, 57, word[3].hint, word.spelling)
    for side in range(-1, 2, 2):
        add(out, 58, side, word[side].hint, word[2 * side].hint)
        add(out, 59, side, word[side].hint, word.spelling)
        add(out, 60, side, word[2 * side].hint, word.spelling)
        for distance in range(2, REACH + 1):
            if word[side * distance].hint >= 0:
                add(out, 61, side, word[side * distance].hint, word.ambiguity)


cdef inline void find_features(
    const uint32_t* characters, int length, const Word* word, const Hint* hint, bint is_first,
    Features* out,
) noexcept nogil:
    """`word` has REACH neighbours each way. Those beyond the sentence have the hint -1."""
    out.count = 0
    add_spelling(characters, length, word, is_first, out)
    add_neighbours(word, out)
    add_ambiguities(word, is_first, out)
    add_hints(word, hint, out)
