"""Between Python's strings and the kernels: words in as numbers, and tags out as lists."""

cimport cython
from cpython.ref cimport Py_INCREF
from cpython.list cimport PyList_New, PyList_SET_ITEM
from cpython.sequence cimport PySequence_Fast_GET_SIZE, PySequence_Fast_ITEMS
from cpython.unicode cimport (
    PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND, PyUnicode_READ,
)

from hmmtag.core.fingerprint cimport empty_fingerprint, extended, folded, is_lower, is_upper
from hmmtag.core.memory cimport prefetch, release, reserve
from hmmtag.core.pairing cimport Pairs, new_pair

import numpy as np

from hmmtag.errors import DataError
from hmmtag.core.limits import MAX_SENTENCE_TOKENS, MAX_TOKEN_CHARACTERS
from hmmtag.core.spelling import is_plain

cdef extern from "Python.h":
    int PyGC_Disable()
    int PyGC_Enable()
    bint PyObject_GC_IsTracked(object container)
    void PyObject_GC_Track(void* container)
    void PyObject_GC_UnTrack(void* container)

cdef enum:
    RESPELL = 16  # beside the casing flags
    CLASSIFIED = 32
    STRING_HEADER = 48  # about where a short string's characters start
    PAIRS_AHEAD = 1024  # bytes. New pairs mostly follow each other in memory.

cdef Pairs pairs = Pairs()
cdef unsigned char character_flags[0x10000]  # filled as characters are met
cdef Py_ssize_t max_tokens = MAX_SENTENCE_TOKENS, max_characters = MAX_TOKEN_CHARACTERS


cpdef tuple as_words(sentence):
    """A sentence as a tuple of strings, or the error that says what is wrong with it."""
    cdef tuple words = as_tuple(sentence)
    for word in words:
        checked_length(word)
    return words


cdef inline tuple as_tuple(sentence):
    if type(sentence) is tuple and len(<tuple>sentence) <= max_tokens:
        return sentence
    if type(sentence) is not list and isinstance(sentence, (str, bytes)):
        raise TypeError(
            "a sentence is a list of words, not a single string. "
            "For raw text, use tag_text or tag_texts."
        )
    cdef tuple words = tuple(sentence)
    if len(words) > max_tokens:
        raise DataError(f"a sentence of {len(words):,} tokens is over the limit of {max_tokens:,}")
    return words


cdef inline void ask_for_words(list sentences, Py_ssize_t index) noexcept:
    """A large text's strings are not in the cache."""
    cdef const char** words
    cdef Py_ssize_t position
    if index < len(sentences) and type(sentence := sentences[index]) in (list, tuple):
        words = <const char**>PySequence_Fast_ITEMS(sentence)
        for position in range(min(PySequence_Fast_GET_SIZE(sentence), 100)):
            prefetch(words[position])
            prefetch(words[position] + <int>STRING_HEADER + 4)


cdef inline Py_ssize_t checked_length(word) except -1:
    if not isinstance(word, str) or PyUnicode_GET_LENGTH(word) > max_characters:
        refuse(word)
    return PyUnicode_GET_LENGTH(word)


def refuse(word):
    if not isinstance(word, str):
        raise TypeError(f"a word must be a string, not {type(word).__name__}: {word!r:.60}")
    raise DataError(f"a token of {len(word):,} characters is over the limit of {max_characters:,}")


cdef int classify(uint32_t character) except -1 with gil:
    cdef int flags = CLASSIFIED | HAS_UPPER * is_upper(character) | HAS_LOWER * is_lower(character)
    if not is_plain(chr(character)):
        flags |= RESPELL
    if character < 0x10000:
        character_flags[character] = flags
    return flags


cdef inline int flags_of(uint32_t character) except -1 nogil:
    if character < 0x10000 and character_flags[character]:
        return character_flags[character]
    return classify(character)


for code_point in range(256):
    classify(code_point)


cdef int describe(const uint32_t* characters, Token* token) except -1 nogil:
    """Fill in a token that has its start and length. Return whether it may need respelling."""
    cdef uint64_t fingerprint = empty_fingerprint()
    cdef int index, flags = 0
    characters += token.start
    for index in range(token.length):
        fingerprint = extended(fingerprint, characters[index])
        flags |= flags_of(characters[index])
    token.fingerprint = fingerprint
    return finish(characters, token, flags)


cdef inline int finish(const uint32_t* characters, Token* token, int flags) except -1 nogil:
    token.casing, token.direction = flags & (HAS_UPPER | HAS_LOWER), UNDIRECTED
    if token.length == 0:
        return False
    token.casing |= (flags_of(characters[0]) & (HAS_UPPER | HAS_LOWER)) << 2  # the STARTS flags
    if not (flags & RESPELL or may_be_escape(characters, token.length)):
        return False
    if token.length == 1 or token.length == 2 and characters[0] == characters[1]:
        if <Py_UCS4>characters[0] in "“„‘`":
            token.direction = OPENS
        elif <Py_UCS4>characters[0] in "”’'":
            token.direction = CLOSES
    return True


def fold(str word not None):
    """A word without its case, as the compiled models see it."""
    if word.isascii():
        return word.lower()
    return "".join([chr(folded(ord(character))) for character in word])


@cython.final
@cython.no_gc
cdef class Batch:
    """Sentences as code points and fingerprints, which can be read without the GIL."""

    def __init__(self, sentences, spelling):
        cdef Py_ssize_t index, count, total = 0
        self.sentences = list(sentences)
        count = len(self.sentences)
        for index in range(count):
            ask_for_words(self.sentences, index + 2)
            self.sentences[index] = as_tuple(self.sentences[index])
            total += len(<tuple>self.sentences[index])
        self.make_room(count, total)
        self.characters = <uint32_t*>reserve(&self.character_buffer, 4 * total * sizeof(uint32_t))
        for index in range(count):
            ask_for_words(self.sentences, index + 1)
            self.starts[index + 1] = self.starts[index] + len(<tuple>self.sentences[index])
            self.encode_sentence(self.sentences[index], self.tokens + self.starts[index], spelling)

    def __dealloc__(self):
        release(&self.start_buffer)
        release(&self.token_buffer)
        release(&self.character_buffer)

    cdef int make_room(self, Py_ssize_t sentences, Py_ssize_t tokens) except -1 nogil:
        self.starts = <Py_ssize_t*>reserve(&self.start_buffer, (sentences + 1) * sizeof(Py_ssize_t))
        self.tokens = <Token*>reserve(&self.token_buffer, tokens * sizeof(Token))
        self.starts[0], self.sentence_count = 0, sentences
        return 0

    cdef int encode_sentence(self, tuple words, Token* tokens, spelling) except -1:
        cdef Py_ssize_t position
        cdef short direction
        for position in range(len(words)):
            if self.encode(words[position], tokens + position) and spelling is not None:
                if spelling.directed_quotes:  # a quote's spelling then depends on the others
                    return self.encode_sentence(tuple(spelling.of_sentence(words)), tokens, None)
                direction = tokens[position].direction
                self.encode(spelling.of_word(words[position]), tokens + position)
                tokens[position].direction = direction
        return 0

    cdef int encode(self, word, Token* token) except -1:
        """Fill `token`, and return whether the word may have another spelling."""
        cdef Py_ssize_t index, length = checked_length(word)
        cdef int flags = 0, kind = PyUnicode_KIND(word)
        cdef void* data = PyUnicode_DATA(word)
        cdef uint64_t fingerprint = empty_fingerprint()
        cdef uint32_t character
        self.characters = <uint32_t*>reserve(
            &self.character_buffer, (self.character_count + length) * sizeof(uint32_t)
        )
        cdef uint32_t* out = self.characters + self.character_count
        token.start, token.length = self.character_count, length
        self.character_count += length
        if kind != 1:
            for index in range(length):
                out[index] = PyUnicode_READ(kind, data, index)
            return describe(self.characters, token)
        for index in range(length):  # nearly always; the flags of these are known from the start
            out[index] = character = (<const unsigned char*>data)[index]
            fingerprint = extended(fingerprint, character)
            flags |= character_flags[character]
        token.fingerprint = fingerprint
        return finish(out, token, flags)

    @staticmethod
    def of_words(words):
        """A token for each word, as it is spelled."""
        words = tuple(words)
        runs = [words[at : at + max_tokens] for at in range(0, len(words), max_tokens)]
        return Batch(runs, None)

    @property
    def token_count(self):
        return self.starts[self.sentence_count]

    def fingerprints(self):
        cdef Py_ssize_t index, total = self.starts[self.sentence_count]
        cdef uint64_t[::1] result = np.empty(total, dtype=np.uint64)
        for index in range(total):
            result[index] = self.tokens[index].fingerprint
        return np.asarray(result)


cdef inline bint may_be_escape(const uint32_t* characters, int length) noexcept nogil:
    """Whether a word may be '', end in an escape such as -RRB-, or be markup."""
    cdef uint32_t last = characters[length - 1]
    if last > c">":
        return False
    if last == c"'":
        return length == 2
    return last == c"-" and length >= 5 or last in b">;" and length >= 3


@cython.no_gc
cdef class BatchScorer(Scorer):
    cdef int attach(self, Batch batch, int order, int tag_count, double beam) except -1:
        self.batch = batch
        return self.prepare(order, tag_count, beam, batch.sentence_count, batch.starts)

    def results(self, tuple tags not None, bint as_pairs):
        """After decoding: for each sentence, its tags or its (word, tag) pairs.

        The lists are hidden from the cyclic collector until `finished` is called on them. It would
        otherwise walk a growing result again and again, for a sixth of the time of tagging.
        """
        cdef Py_ssize_t index
        cdef list row, rows = []
        # Nothing made here can be garbage, and no other thread runs until the state is restored.
        cdef bint was_collecting = PyGC_Disable()
        try:
            for index in range(self.sentence_count):
                if as_pairs:
                    ask_for_words(self.batch.sentences, index + 1)
                row = self.row(index, tags, as_pairs, False)
                PyObject_GC_UnTrack(<void*>row)
                rows.append(row)
        finally:
            if was_collecting:
                PyGC_Enable()
        return rows

    def only_result(self, tuple tags not None):
        """The pairs of a batch of one sentence. Its list cannot be hidden, so they are shared."""
        if self.sentence_count != 1:
            raise ValueError("the batch must have one sentence")
        return self.row(0, tags, True, True)

    cdef list row(self, Py_ssize_t sentence, tuple tags, bint as_pairs, bint shared):
        cdef tuple words = self.batch.sentences[sentence]
        cdef const int* labels = self.labels + self.batch.starts[sentence]
        cdef const Token* tokens = self.batch.tokens + self.batch.starts[sentence]
        cdef Py_ssize_t position
        if len(tags) != self.boundary:
            raise ValueError("one name a tag is needed")
        cdef list row = PyList_New(len(words))
        for position in range(len(words)):
            item = tags[labels[position]]
            if shared:
                key = tokens[position].fingerprint + labels[position]
                item = pairs.pair(words[position], item, key)
            elif as_pairs:
                item = new_pair(words[position], item)
                prefetch(<char*><void*>item + <int>PAIRS_AHEAD)
            Py_INCREF(item)
            PyList_SET_ITEM(row, position, item)
        return row


def finished(list rows not None):
    """Make the lists from `BatchScorer.results` ordinary ones, and return them."""
    for row in rows:
        if type(row) is list and not PyObject_GC_IsTracked(row):
            PyObject_GC_Track(<void*>row)
    return rows
