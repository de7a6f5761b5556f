"""Finding a user's terms in a block, and making one word of a term that was cut into several."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from hmmtag.core.block cimport Block, Span, Word
from hmmtag.core.fingerprint cimport empty_fingerprint, extended, is_letter, is_space, to_lower
from hmmtag.core.index cimport Index, Slot, find
from hmmtag.core.text cimport Memo, Text, append, room_for
from hmmtag.core.tokens cimport STARTS_UPPER, Token, spell_token

import numpy as np

from hmmtag.core.arrays import table_memory

cdef enum:
    LETTERS_AHEAD = 4
    SPARE_SLOTS = 2048  # in a nearly empty table, the processor foresees that a search will fail

cdef uint32_t SPACE = c" ", DOTLESS_I = 0x131


cdef struct Bits:  # a set of fingerprints, in which a few others seem to be too
    uint8_t* bytes
    uint64_t mask


cdef inline int marks_of(uint64_t key) noexcept nogil:
    """Two bits of one byte, as in a Bloom filter."""
    return 1 << (key & 7) | 1 << (key >> 61)


cdef inline void put(Bits bits, uint64_t key) noexcept nogil:
    bits.bytes[(key & bits.mask) >> 3] |= marks_of(key)


cdef inline bint has(Bits bits, uint64_t key) noexcept nogil:
    return bits.bytes[(key & bits.mask) >> 3] & marks_of(key) == marks_of(key)


@cython.final
cdef class TermTable:
    cdef Index terms  # fingerprint -> (the term, whether it overrules a multiword token's split)
    cdef Index names
    cdef Bits prefixes  # of the terms
    # Fewer prefixes, which stay in the processor's cache: those that end just after a space.
    cdef Bits after_spaces
    cdef list keep_alive

    def __init__(self, terms, names, Index known not None):
        """All are in a model's spelling. It knows the forms in `known`, and `names` as names."""
        cdef Block block = Block.of_words(terms)
        cdef Py_ssize_t term, at, space
        cdef uint64_t key
        cdef Text text
        numbers = np.arange(block.word_count, dtype=np.int64)
        self.terms = Index(block.fingerprints(), numbers, (block.find(known) < 0).astype(np.int64))
        self.terms.make_room(SPARE_SLOTS)
        numbers = np.arange(len(names), dtype=np.int64)
        self.names = Index(Block.of_words(names).fingerprints(), numbers, numbers)
        self.keep_alive = []
        self.prefixes = self.new_bits(block.characters.size)
        self.after_spaces = self.new_bits(LETTERS_AHEAD * block.text.count(" "))
        for term in range(block.word_count):
            key, text, space = empty_fingerprint(), spelled(block, term), -LETTERS_AHEAD - 1
            for at in range(text.size):
                key = extended(key, text.data[at])
                put(self.prefixes, key)
                if at - space <= LETTERS_AHEAD:
                    put(self.after_spaces, key)
                space = at if text.data[at] == SPACE else space

    cdef Bits new_bits(self, Py_ssize_t count) except *:
        """At least a byte for each key."""
        cdef uint8_t[::1] memory = table_memory(1 << int(count + 4 * SPARE_SLOTS).bit_length())
        memory[:] = 0
        self.keep_alive.append(memory)
        return Bits(&memory[0], 8 * len(memory) - 1)

    def find(self, Block block not None):
        """[words] the term that each is, or -1. A sentence's first capital is no obstacle."""
        cdef int[::1] found = block.find(self.terms)
        cdef Py_ssize_t sentence, word, way
        cdef uint32_t initials[2]
        cdef Text text
        with nogil:
            for sentence in range(block.sentence_count if block.spelled_count else 0):
                word = opening_capital(block, block.starts[sentence], block.starts[sentence + 1])
                if word < 0 or self.is_name(block.tokens[word].fingerprint):
                    continue
                text = spelled(block, word)
                for way in range(lower_cases(text.data[0], initials)):
                    if found[word] < 0:
                        found[word] = find(self.terms.table, begun_with(initials[way], text)).first
        return np.asarray(found)

    def join(self, Block block not None, const int64_t[::1] is_cut, spelling):
        """In the sentences that we cut, the leftmost and then longest terms become one word."""
        cdef Memo respell = spelling.memos.own
        cdef bint directed_quotes = spelling.directed_quotes
        cdef Py_ssize_t sentence, word, stop, opening, way, end = 0, kept = 0
        cdef uint32_t initials[2]
        if block.spelled_count != block.word_count or len(is_cut) != block.sentence_count:
            raise ValueError("the block has no tokens yet, or other sentences")
        cdef uint8_t[::1] may_start = np.zeros(block.word_count + 1, np.uint8)
        with nogil:
            self.mark_starts(block, &may_start[0])
            for sentence in range(block.sentence_count):
                word, end = end, block.starts[sentence + 1]
                opening = opening_capital(block, word, end)
                while word < end:
                    stop = word + 1
                    if is_cut[sentence] and may_start[word]:
                        stop = self.longest(block, respell, word, end, 0)
                    if is_cut[sentence] and block.words[word].parts and word == opening:
                        for way in range(lower_cases(spelled(block, word).data[0], initials)):
                            stop = max(stop, self.longest(block, respell, word, end, initials[way]))
                    if stop > word + 1:
                        fuse(block, word, stop)
                        spell_token(
                            &block.characters, respell, directed_quotes, block.tokens + word
                        )
                    if kept < word:
                        block.words[kept] = block.words[word]
                        block.tokens[kept] = block.tokens[word]
                    word, kept = stop, kept + 1
                block.starts[sentence + 1] = kept
            block.word_count = block.spelled_count = kept

    cdef void mark_starts(self, Block block, uint8_t* may_start) noexcept nogil:
        """A quick test that most words fail: whether some term starts like it and the next few
        letters. Multiword tokens and unusual gaps pass untested."""
        cdef const uint32_t* characters = block.characters.data
        cdef const Word* own
        cdef Py_ssize_t word, at
        cdef int64_t gap
        cdef uint64_t keys[LETTERS_AHEAD + 1]
        cdef Text following
        for word in range(block.word_count - 1):
            own, following = block.words + word, spelled(block, word + 1)
            gap = own[1].surface.start - own.surface.end
            if own.parts != 1 or own[1].parts != 1 or following.size == 0 or (
                gap > 0 and (gap > 1 or characters[own.surface.end] != SPACE)
            ):
                may_start[word] = own.parts > 0
                continue
            keys[0] = block.tokens[word].fingerprint
            keys[0] = extended(keys[0], SPACE) if gap else keys[0]
            for at in range(LETTERS_AHEAD):
                keys[at + 1] = extended(keys[at], following.data[min(at, following.size - 1)])
            at = min(following.size, <Py_ssize_t>LETTERS_AHEAD)
            may_start[word] = has(self.after_spaces if gap else self.prefixes, keys[at])

    cdef inline Py_ssize_t longest(
        self, Block block, Memo respell, Py_ssize_t first, Py_ssize_t end, uint32_t initial
    ) except -1 nogil:
        """Where the longest term from the word `first` ends, or else where that word does. Unless
        it is 0, `initial` is read in place of the first letter."""
        cdef Py_ssize_t word = first + block.words[first].parts, stop = first + 1
        cdef uint64_t key = block.tokens[first].fingerprint, written = key
        cdef const Slot* term
        cdef bint is_name
        cdef Text text
        if initial or word > stop:
            token_text(block, respell, first, &text)
            written = continued(empty_fingerprint(), text)
            key = begun_with(initial, text) if initial else written
        while True:
            if word > first + 1:
                if not has(self.prefixes, key):
                    return stop
                term = find(self.terms.table, key)
                if term.first >= 0 and (term.second or word > first + block.words[first].parts):
                    is_name = initial and self.is_name(written)
                    if not (is_name or takes_stop(block, first, word, end)):
                        stop = word
            if word >= end:
                return stop
            if follows_space(block, word):
                key, written = extended(key, SPACE), extended(written, SPACE)
            token_text(block, respell, word, &text)
            key = continued(key, text)
            written = continued(written, text) if initial else key
            word += block.words[word].parts

    cdef inline bint is_name(self, uint64_t form) noexcept nogil:
        return find(self.names.table, form).first >= 0


cdef inline Text spelled(Block block, Py_ssize_t word) noexcept nogil:
    return Text(block.characters.data + block.tokens[word].start, block.tokens[word].length)


cdef inline int token_text(Block block, Memo respell, Py_ssize_t word, Text* text) except -1 nogil:
    """In the model's spelling. For the first word of a multiword token, that is the whole."""
    text[0] = spelled(block, word)
    if block.words[word].parts > 1:
        respell.get(block.text_of(block.words[word].token), text)
    return 0


cdef inline uint64_t continued(uint64_t key, Text text) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(text.size):
        key = extended(key, text.data[at])
    return key


cdef inline uint64_t begun_with(uint32_t initial, Text text) noexcept nogil:
    return continued(extended(empty_fingerprint(), initial), Text(text.data + 1, text.size - 1))


cdef inline int lower_cases(uint32_t capital, uint32_t* letters) noexcept nogil:
    """Return how many there are: in Turkish, I is also the capital of ı."""
    letters[0], letters[1] = to_lower(capital), DOTLESS_I
    return 1 + (capital == c"I")


cdef inline Py_ssize_t opening_capital(Block block, Py_ssize_t word, Py_ssize_t end) noexcept nogil:
    """A sentence's first word with a cased letter, if it starts with a capital; or else -1."""
    while word < end and not block.tokens[word].casing:
        word += 1
    return word if word < end and block.tokens[word].casing & STARTS_UPPER else -1


cdef inline bint follows_space(Block block, Py_ssize_t word) noexcept nogil:
    """A line break straight after a hyphen is no space."""
    cdef const uint32_t* characters = block.characters.data
    cdef int64_t at, start = block.words[word - 1].surface.end
    cdef bint has_space = False, is_hyphenated = start > 1 and (
        characters[start - 1] in (0x2D, 0x2010, 0x2011) and not is_space(characters[start - 2])
    )
    for at in range(start, block.words[word].surface.start):
        if is_hyphenated and characters[at] == c"\n":
            return False
        has_space |= is_space(characters[at])
    return has_space


cdef bint takes_stop(Block block, Py_ssize_t first, Py_ssize_t stop, Py_ssize_t end) noexcept nogil:
    """Whether it is a plain word and the sentence's own stop, which "no." must leave alone."""
    cdef Text word = spelled(block, first), last = spelled(block, stop - 1)
    cdef Py_ssize_t at
    if stop != first + 2 or last.size != 1 or last.data[0] != c".":
        return False
    for at in range(word.size):
        if not is_letter(word.data[at]):
            return False
    return stop == end or not follows_space(block, stop) and not block.tokens[stop].casing


cdef int fuse(Block block, Py_ssize_t first, Py_ssize_t stop) except -1 nogil:
    """Make the first word the whole of them, with one space for any run of white space."""
    cdef Py_ssize_t word, start = block.characters.size
    cdef Span token
    for word in range(first, stop):
        if block.words[word].parts:
            token = block.words[word].token
            room_for(&block.characters, token.end - token.start + 1)
            append(&block.characters, Text(&SPACE, word > first and follows_space(block, word)))
            append(&block.characters, block.text_of(token))
    cdef Word* whole = block.words + first
    whole.form = whole.token = Span(start, block.characters.size)
    whole.surface.end, whole.parts = block.words[stop - 1].surface.end, 1
    block.tokens[first] = Token(0, start, block.characters.size - start, 0, 0)
    return 0
