"""Writing a tagged passage as UTF-8, without the GIL or a Python object for any word.

Each format's own `write` is the definition. This handles the ordinary sentences, and stops at one
with a word that `write` might quote or refuse.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy

from hmmtag.core.fingerprint cimport is_no_break_space, is_space
from hmmtag.core.index cimport Index, find
from hmmtag.core.memory cimport Buffer, release, reserve
from hmmtag.core.utf8 cimport put_character
from hmmtag.core.block cimport BatchScorer, Token
from hmmtag.core.passage cimport Passage, Span, Stretch

cpdef enum Layout:
    SLASH
    COLUMNS
    CONLLU
    JSONL

cdef enum:
    SHORT = 16  # bytes that are copied at once, whatever a tag's length
    BYTES_A_CHARACTER = 12  # at most: six in an escape, in the text and again in its word
    BYTES_A_WORD = 128  # at most, besides its characters and its tag
    BYTES_A_SENTENCE = 128


cdef struct Tagged:  # a sentence
    const uint32_t* characters
    const Span* words
    const Token* tokens
    const int* labels
    Py_ssize_t length
    const Stretch* place


@cython.final
cdef class PassageWriter:
    """`tags` has, for each tag, what the format writes between a word and the rest of its row.

    JSON Lines also needs `forms`, the words that count as known.
    """

    cdef Layout layout
    cdef bytes tags
    cdef const char* tag_bytes
    cdef Py_ssize_t* tag_starts
    cdef Py_ssize_t tag_count, longest_tag
    cdef Index forms
    cdef Buffer start_buffer

    def __init__(self, Layout layout, list tags not None, Index forms):
        cdef Py_ssize_t tag
        if layout == JSONL and forms is None:
            raise ValueError("JSON Lines needs the forms")
        self.layout, self.forms, self.tag_count = layout, forms, len(tags)
        self.tags, self.longest_tag = b"".join(tags) + bytes(<int>SHORT), max(map(len, tags))
        self.tag_bytes = self.tags
        self.tag_starts = <Py_ssize_t*>reserve(
            &self.start_buffer, (len(tags) + 1) * sizeof(Py_ssize_t)
        )
        self.tag_starts[0] = 0
        for tag in range(len(tags)):
            self.tag_starts[tag + 1] = self.tag_starts[tag] + len(tags[tag])

    def __dealloc__(self):
        release(&self.start_buffer)

    def write(
        self, Passage passage not None, BatchScorer scorer not None, Py_ssize_t first, bytes opening
    ):
        """(bytes, the sentence where they stop). `opening` starts each line of JSON."""
        cdef Buffer buffer = Buffer(NULL, 0)
        cdef const char* start = opening
        cdef Py_ssize_t size = 0, word, opening_size = len(opening)
        cdef Tagged sentence
        cdef char* out
        if scorer.boundary != self.tag_count or (
            scorer.sentence_starts[scorer.sentence_count] != passage.word_count
        ):
            raise ValueError("the scorer is of another model or passage")
        try:
            with nogil:
                while first < passage.sentence_count:
                    word = passage.sentences[first].first_word
                    sentence = Tagged(
                        passage.characters, passage.words + word, scorer.batch.tokens + word,
                        scorer.labels + word, passage.sentences[first + 1].first_word - word,
                        passage.sentences + first,
                    )
                    out = <char*>reserve(&buffer, size + opening_size + self.most_bytes(&sentence))
                    out = self.put_sentence(put(out + size, start, opening_size), &sentence)
                    if out == NULL:
                        break
                    size, first = out - <char*>buffer.data, first + 1
            return PyBytes_FromStringAndSize(<char*>buffer.data, size), first
        finally:
            release(&buffer)

    cdef inline Py_ssize_t most_bytes(self, const Tagged* sentence) noexcept nogil:
        return (
            BYTES_A_CHARACTER * (sentence.words[sentence.length - 1].end - sentence.words.start)
            + (BYTES_A_WORD + self.longest_tag) * sentence.length + BYTES_A_SENTENCE
        )

    cdef char* put_sentence(self, char* out, const Tagged* sentence) noexcept nogil:
        """The end of what was written, or NULL for a sentence that is not ordinary."""
        if self.layout == JSONL:
            return self.put_json(out, sentence)
        if self.layout == CONLLU:
            return self.put_conllu(out, sentence)
        return self.put_pairs(out, sentence)

    cdef inline char* put_tag(self, char* out, int tag) noexcept nogil:
        cdef Py_ssize_t size = self.tag_starts[tag + 1] - self.tag_starts[tag]
        memcpy(out, self.tag_bytes + self.tag_starts[tag], SHORT)
        if size > SHORT:
            memcpy(out, self.tag_bytes + self.tag_starts[tag], size)
        return out + size

    cdef char* put_pairs(self, char* out, const Tagged* sentence) noexcept nogil:
        cdef Py_ssize_t index
        cdef const uint32_t* word
        cdef Span span
        for index in range(sentence.length):
            span = sentence.words[index]
            word = sentence.characters + span.start
            # Penn's notice starts *x*; a quoted cell and a line of markup have their own rules.
            if word[0] in b'*"<-' and span.end - span.start > 2:
                return NULL
            out = put_word(out, sentence.characters, span)
            if out == NULL:
                return NULL
            out = self.put_tag(out, sentence.labels[index])
        out -= self.layout == SLASH  # the last space
        out[0] = c"\n"
        return out + 1

    cdef char* put_conllu(self, char* out, const Tagged* sentence) noexcept nogil:
        cdef Py_ssize_t index
        cdef const Span* words = sentence.words
        if sentence.place.paragraph_start:
            out = put(out, b"# newpar\n", 9)
        out = put(out, b"# sent_id = \0\n# text = ", 23)
        out = put_spelled(out, sentence)
        if out == NULL:
            return NULL
        for index in range(sentence.length):
            out = put(put_number(put(out, b"\n", 1), index + 1), b"\t", 1)
            out = put_word(out, sentence.characters, words[index])
            if out == NULL:
                return NULL
            out = self.put_tag(out, sentence.labels[index])
            if (
                words[index].end == words[index + 1].start if index + 1 < sentence.length
                else sentence.place.runs_on
            ):
                out = put(out, b"SpaceAfter=No", 13)
            else:
                out = put(out, b"_", 1)
        return put(out, b"\n\n", 2)

    cdef char* put_json(self, char* out, const Tagged* sentence) noexcept nogil:
        cdef Py_ssize_t index
        cdef const Span* words = sentence.words
        out = put(out, b'"text": "', 9)
        out = put_escaped(out, sentence.characters, whole(sentence))
        if out == NULL:
            return NULL
        out = put(out, b'", "paragraph_start": ', 22)
        out = put(out, b"true", 4) if sentence.place.paragraph_start else put(out, b"false", 5)
        out = put(out, b', "tokens": [', 13)
        for index in range(sentence.length):
            out = put_escaped(put(out, b'{"text": "', 10), sentence.characters, words[index])
            out = self.put_tag(out, sentence.labels[index])
            out = put_number(out, words[index].start + sentence.place.shift)
            out = put_number(put(out, b', "end": ', 9), words[index].end + sentence.place.shift)
            if find(self.forms.table, sentence.tokens[index].fingerprint).first < 0:
                out = put(out, b', "unknown": true}, ', 20)
            else:
                out = put(out, b', "unknown": false}, ', 21)
        return put(out - 2, b"]}\n", 3)


cdef inline Span whole(const Tagged* sentence) noexcept nogil:
    return Span(sentence.words.start, sentence.words[sentence.length - 1].end)


cdef inline char* put(char* out, const char* text, Py_ssize_t size) noexcept nogil:
    memcpy(out, text, size)
    return out + size


cdef inline char* put_number(char* out, int64_t number) noexcept nogil:
    cdef char digits[20]
    cdef int first = 20
    while number or first == 20:
        first -= 1
        digits[first], number = c"0" + number % 10, number // 10
    return put(out, digits + first, 20 - first)


cdef inline char* put_word(char* out, const uint32_t* characters, Span word) noexcept nogil:
    """NULL for a word with white space, a control character or a byte-order mark."""
    cdef Py_ssize_t index
    cdef uint32_t character
    for index in range(word.start, word.end):
        character = characters[index]
        if character - 33 < 95:
            out[0] = character
            out += 1
        elif character < 128 or is_space(character) or character == 0xFEFF:
            return NULL
        elif (out := put_character(out, character)) == NULL:
            return NULL
    return out


cdef char* put_spelled(char* out, const Tagged* sentence) noexcept nogil:
    """The words, with one space for each gap. A lone no-break space stays."""
    cdef const Span* words = sentence.words
    cdef Py_ssize_t index, gap
    cdef uint32_t space
    for index in range(sentence.length):
        if index and (gap := words[index].start - words[index - 1].end):
            space = sentence.characters[words[index - 1].end]
            out = put_character(out, space if gap == 1 and is_no_break_space(space) else 32)
        if (out := put_word(out, sentence.characters, words[index])) == NULL:
            break
    return out


cdef char* put_escaped(char* out, const uint32_t* characters, Span text) noexcept nogil:
    """The inside of a JSON string. NULL where it needs an escape of the rarer kinds."""
    cdef Py_ssize_t index
    cdef uint32_t character
    for index in range(text.start, text.end):
        character = characters[index]
        if character in b'"\\\n\t':
            out[0] = c"\\"
            out[1] = c"n" if character == c"\n" else c"t" if character == c"\t" else <char>character
            out += 2
        elif character < 32 or character in (0x85, 0x2028, 0x2029):
            return NULL
        elif (out := put_character(out, character)) == NULL:
            return NULL
    return out
