"""The block: some thousands of words as columns. Readers fill it, stages add to it, and writers
take it. Compiled code reads its arrays without the GIL; Python gets copies, as NumPy columns."""

cimport cython
from cpython.sequence cimport PySequence_Fast_GET_SIZE, PySequence_Fast_ITEMS
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_GET_LENGTH
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from hmmtag.core.fingerprint cimport fingerprint_of, is_decimal, is_letter, is_space
from hmmtag.core.index cimport Index, find, home
from hmmtag.core.memory cimport prefetch, release, reserve
from hmmtag.core.text cimport append, append_str, as_str, discard, room_for
from hmmtag.core.tokens cimport CLOSES, OPENS, direct_quotes, may_be_markup, spell_token

import numpy as np

from hmmtag.core.columns import Strings
from hmmtag.core.limits import MAX_SENTENCE_TOKENS, MAX_TOKEN_CHARACTERS
from hmmtag.errors import DataError

cdef enum:
    STRING_HEADER = 48  # about where a short string's characters start

cdef Py_ssize_t max_tokens = MAX_SENTENCE_TOKENS, max_characters = MAX_TOKEN_CHARACTERS
cdef uint32_t SPACE = c" "


@cython.final
@cython.no_gc
cdef class Block:
    """Empty, or made of lists of words, with their tokens in a model's `spelling`. block.pyi
    describes what Python may ask of it."""

    def __cinit__(self):
        self.starts = <Py_ssize_t*>reserve(&self.start_buffer, sizeof(Py_ssize_t))
        self.starts[0], self.columns, self.source = 0, {}, ""
        room_for(&self.characters, 0)

    def __init__(self, sentences=None, spelling=None):
        cdef Py_ssize_t index
        if sentences is not None:
            self.given = [as_sequence(sentence) for sentence in sentences]
            self.make_room(total := sum(map(len, self.given)))
            room_for(&self.characters, 5 * total)
            for index in range(len(self.given)):
                prefetch_words(self.given, index + 2)
                self.open_sentence(Text(&SPACE, 0), 0)
                self.copy_words(self.given[index])
            self.spell(spelling)

    def __dealloc__(self):
        discard(&self.characters)
        release(&self.start_buffer)
        release(&self.sentence_buffer)
        release(&self.word_buffer)
        release(&self.token_buffer)

    @staticmethod
    def of_words(words):
        words = tuple(words)
        return Block([words[at : at + max_tokens] for at in range(0, len(words), max_tokens)])

    # Filling it.

    cdef Sentence* open_sentence(self, Text text, Py_ssize_t most_words) except NULL nogil:
        """Its words' offsets count from the start of `text`, unless the caller adds to `shift`."""
        cdef Py_ssize_t start = self.characters.size, count = self.sentence_count + 1
        self.starts = <Py_ssize_t*>reserve(&self.start_buffer, (count + 1) * sizeof(Py_ssize_t))
        self.sentences = <Sentence*>reserve(&self.sentence_buffer, count * sizeof(Sentence))
        self.make_room(most_words)
        append(&self.characters, text)
        self.sentences[count - 1] = Sentence(
            Span(start, start + text.size), Span(0, 0), -start, 1, 0, False, False, False, False
        )
        self.sentence_count, self.starts[count] = count, self.word_count
        return self.sentences + count - 1

    cdef int make_room(self, Py_ssize_t more_words) except -1 nogil:
        more_words += self.word_count
        self.words = <Word*>reserve(&self.word_buffer, more_words * sizeof(Word))
        return 0

    cdef int copy_words(self, words) except -1:
        """From a list or a tuple."""
        cdef Py_ssize_t index, start, length, shift = self.sentences[self.sentence_count - 1].shift
        self.make_room(PySequence_Fast_GET_SIZE(words))
        for index in range(PySequence_Fast_GET_SIZE(words)):
            word = <object>PySequence_Fast_ITEMS(words)[index]
            start, length = self.characters.size, checked_length(word)
            self.has_subclasses |= type(word) is not str
            if type(word) is str and 0 < length <= 8 and is_compact_latin1(word):
                append_short(&self.characters, <uint8_t*>PyUnicode_DATA(word), length)
            else:
                append_str(&self.characters, <str>word)
            self.add_word(start + shift, start + length + shift)
        return 0

    def add_sentence(self, given):
        cdef Py_ssize_t index, first = self.word_count
        cdef Sentence* sentence = self.open_sentence(Text(&SPACE, 0), len(given.words))
        append_str(&self.characters, given.text or "")
        sentence.text.end, sentence.line = self.characters.size, given.line
        sentence.paragraph_start, sentence.runs_on = given.paragraph_start, given.runs_on
        sentence.is_cut, sentence.is_located = given.is_cut, bool(given.starts and given.text)
        if sentence.is_located:
            sentence.shift += given.starts[0]
            for word, start in zip(given.words, given.starts, strict=True):
                if start < given.starts[0] or start + len(word) > given.starts[0] + len(given.text):
                    raise ValueError("a word lies outside its text")
                self.add_word(start, start + len(word))
        else:
            self.copy_words(tuple(given.words))
        for index, line in zip(range(first, self.word_count), given.lines or ()):
            self.words[index].line = line

    def start_paragraph(self):
        if self.sentence_count:
            self.sentences.paragraph_start = True

    def set_lines(self, const int64_t[:] lines):
        cdef Py_ssize_t index
        for index in range(min(self.word_count, len(lines))):
            self.words[index].line = lines[index]
        for index in range(self.sentence_count):
            if self.starts[index] < self.word_count:
                self.sentences[index].line = self.words[self.starts[index]].line

    def regrouped(self, const int64_t[:] words, const int64_t[:] first_words):
        cdef Block other = Block()
        cdef Py_ssize_t sentence, index
        append(&other.characters, Text(self.characters.data, self.characters.size))
        other.make_room(len(words))
        other.tokens = <Token*>reserve(&other.token_buffer, len(words) * sizeof(Token))
        for sentence in range(1, len(first_words)):
            other.open_sentence(Text(&SPACE, 0), 0)
            for index in range(other.word_count, min(first_words[sentence], len(words))):
                if not 0 <= words[index] < self.spelled_count:
                    raise IndexError(words[index])
                other.words[index] = self.words[words[index]]
                other.tokens[index] = self.tokens[words[index]]
                other.word_count += 1
            other.starts[sentence] = other.spelled_count = other.word_count
        return other

    # Stages that need no model.

    def spell(self, spelling):
        cdef Memo respell = None if spelling is None else spelling.memos.own
        cdef bint directed_quotes = spelling is not None and spelling.directed_quotes
        if self.spelled_count < self.word_count:
            with nogil:
                self.make_tokens(respell, directed_quotes)

    cdef int make_tokens(self, Memo respell, bint directed_quotes) except -1 nogil:
        cdef Py_ssize_t index
        self.tokens = <Token*>reserve(&self.token_buffer, self.word_count * sizeof(Token))
        for index in range(self.word_count):
            self.tokens[index].start = self.words[index].form.start
            self.tokens[index].length = self.words[index].form.end - self.tokens[index].start
            spell_token(&self.characters, respell, directed_quotes, self.tokens + index)
        if self.is_raw and respell is not None:
            direct_by_spacing(self, directed_quotes)
        for index in range(self.sentence_count if directed_quotes else 0):
            direct_quotes(
                &self.characters, self.tokens + self.starts[index],
                self.starts[index + 1] - self.starts[index],
            )
        self.spelled_count = self.word_count
        return 0

    def locate(self):
        cdef Py_ssize_t index, count
        cdef Sentence* sentence
        cdef Word* words
        with nogil:
            for index in range(self.sentence_count):
                sentence, words = self.sentences + index, self.words + self.starts[index]
                count = self.starts[index + 1] - self.starts[index]
                if not sentence.is_located:
                    if not find_in_text(self, &sentence.text, words, count):
                        join_with_spaces(self, &sentence.text, words, count)
                    sentence.shift, sentence.is_located = -sentence.text.start, True

    def find(self, Index index not None):
        cdef int[::1] found = np.empty(self.spelled_count, np.intc)
        cdef Py_ssize_t at
        cdef uint64_t key
        cdef Text form
        with nogil:
            for at in range(self.spelled_count):
                key = self.tokens[min(at + 16, self.spelled_count - 1)].fingerprint
                prefetch(home(index.table, key))
                key, form = self.tokens[at].fingerprint, self.text_of(self.words[at].form)
                if may_be_markup(form):  # whose token may be a mark that only stands in for it
                    key = fingerprint_of(form.data, form.size)
                found[at] = find(index.table, key).first
        return np.asarray(found)

    # Python's view.

    def __len__(self):
        return self.sentence_count

    @property
    def text(self):
        if self.text_so_far is None or len(self.text_so_far) != self.characters.size:
            self.text_so_far = as_str(Text(self.characters.data, self.characters.size))
        return self.text_so_far

    @property
    def first_words(self):
        cdef int64_t[::1] first_words = np.empty(self.sentence_count + 1, np.int64)
        cdef Py_ssize_t index
        for index in range(self.sentence_count + 1):
            first_words[index] = self.starts[index]
        return np.asarray(first_words)

    def of_each_word(self, name):
        return gathered(<int64_t*>self.words, self.word_count, WORD_FIELDS, name)

    def of_each_sentence(self, name):
        return gathered(<int64_t*>self.sentences, self.sentence_count, SENTENCE_FIELDS, name)

    @property
    def forms(self):
        return Strings(self.text, self.of_each_word("start"), self.of_each_word("end"))

    @property
    def surfaces(self):
        starts, ends = self.of_each_word("surface_start"), self.of_each_word("surface_end")
        return Strings(self.text, starts, ends)

    @property
    def tokens_as_written(self):
        return Strings(self.text, self.of_each_word("token_start"), self.of_each_word("token_end"))

    @property
    def slices(self):
        forms = self.forms
        if self.is_raw:
            surfaces, is_whole = self.surfaces, self.of_each_word("parts") == 1
            np.copyto(forms.starts, surfaces.starts, where=is_whole)
            np.copyto(forms.ends, surfaces.ends, where=is_whole)
        return forms

    @property
    def spaces_after(self):
        starts, ends = self.of_each_sentence("after_start"), self.of_each_sentence("after_end")
        return Strings(self.text, starts, ends)

    @property
    def texts(self):
        return Strings(self.text, self.of_each_sentence("start"), self.of_each_sentence("end"))

    @property
    def sentence_of_word(self):
        return np.repeat(np.arange(self.sentence_count, dtype=np.int64), np.diff(self.first_words))

    def offsets(self):
        self.locate()
        shifts = np.repeat(self.of_each_sentence("shift"), np.diff(self.first_words))
        starts, ends = self.of_each_word("surface_start"), self.of_each_word("surface_end")
        return starts + shifts, ends + shifts

    def lines(self):
        cdef int64_t[::1] lines = np.empty(self.word_count, np.int64)
        cdef Py_ssize_t index, word, at, line
        with nogil:
            for index in range(self.sentence_count):
                line, at = self.sentences[index].line, self.sentences[index].text.start
                for word in range(self.starts[index], self.starts[index + 1]):
                    while self.sentences[index].is_located and at < self.words[word].surface.start:
                        line += self.characters.data[at] == c"\n"
                        at += 1
                    lines[word] = self.words[word].line or line
        return np.asarray(lines)

    def fingerprints(self):
        cdef uint64_t[::1] result = np.empty(self.spelled_count, dtype=np.uint64)
        cdef Py_ssize_t index
        for index in range(self.spelled_count):
            result[index] = self.tokens[index].fingerprint
        return np.asarray(result)

    def by_sentence(self, list values not None):
        cdef Py_ssize_t at
        return [values[self.starts[at] : self.starts[at + 1]] for at in range(self.sentence_count)]

    def word_lists(self):
        return self.given or self.by_sentence(self.forms.tolist())

    def error(self, Py_ssize_t word, cause):
        if not 0 <= word < self.word_count:
            raise IndexError(word)
        if self.table is not None:
            return self.table.error(self.sentences[self.sentence_of_word[word]].row, cause)
        return DataError(cause, self.source, int(self.lines()[word]) if self.source else None)


# The fields of the structs, in order.
WORD_FIELDS = (
    "start", "end", "token_start", "token_end", "surface_start", "surface_end", "parts", "line"
)
SENTENCE_FIELDS = (
    "start", "end", "after_start", "after_end", "shift", "line", "row", "paragraph_start",
    "runs_on", "is_located", "is_cut",
)


cdef gathered(const int64_t* structs, Py_ssize_t count, tuple fields, str name):
    cdef int64_t[::1] column = np.empty(count, np.int64)
    cdef Py_ssize_t index, field = fields.index(name), width = len(fields)
    for index in range(count):
        column[index] = structs[index * width + field]
    return np.asarray(column)


cdef bint find_in_text(Block block, Span* text, Word* words, Py_ssize_t count) noexcept nogil:
    """Set each word's `surface`. False unless the text is just the words and white space."""
    cdef const uint32_t* characters = block.characters.data
    cdef Py_ssize_t index
    cdef Text form
    trim(characters, text)
    cdef int64_t at = text.start
    for index in range(count):
        form = block.text_of(words[index].form)
        while at + form.size > text.end or memcmp(characters + at, form.data, 4 * form.size):
            if at == text.end or not is_space(characters[at]):
                return False
            at += 1
        words[index].surface = Span(at, at + form.size)
        at += form.size
    return at == text.end


cdef int join_with_spaces(Block block, Span* text, Word* words, Py_ssize_t count) except -1 nogil:
    """Make a text of the words, and set each one's `surface`."""
    cdef Py_ssize_t index, start = block.characters.size
    for index in range(count):
        room_for(&block.characters, words[index].form.end - words[index].form.start + 2)
        append(&block.characters, Text(&SPACE, index > 0))
        words[index].surface.start = block.characters.size
        append(&block.characters, block.text_of(words[index].form))
        words[index].surface.end = block.characters.size
    text[0] = Span(start, block.characters.size)
    return 0


cpdef tuple as_words(sentence):
    """A sentence as a tuple of strings, or the error that says what is wrong with it."""
    cdef tuple words = tuple(as_sequence(sentence))
    for word in words:
        checked_length(word)
    return words


cdef inline as_sequence(sentence):
    if type(sentence) is not list and isinstance(sentence, (str, bytes)):
        raise TypeError(
            "a sentence is a list of words, not a single string. "
            "For raw text, use tag_text or tag_texts."
        )
    words = sentence if type(sentence) is list else tuple(sentence)
    if len(words) > max_tokens:
        raise DataError(f"a sentence of {len(words):,} tokens is over the limit of {max_tokens:,}")
    return words


cdef inline Py_ssize_t checked_length(word) except -1:
    if not isinstance(word, str) or PyUnicode_GET_LENGTH(word) > max_characters:
        refuse(word)
    return PyUnicode_GET_LENGTH(word)


def refuse(word):
    if not isinstance(word, str):
        raise TypeError(f"a word must be a string, not {type(word).__name__}: {word!r:.60}")
    raise DataError(f"a token of {len(word):,} characters is over the limit of {max_characters:,}")


cdef extern from "Python.h":
    """
    #define is_compact_latin1(word) (PyUnicode_IS_COMPACT(word) && PyUnicode_KIND(word) == 1)
    """
    bint is_compact_latin1(object word)  # a byte a letter, straight after the string's header


cdef inline int append_short(CodePoints* string, const uint8_t* word, Py_ssize_t size) except -1:
    """Up to 8 letters, without a loop whose end the processor would have to guess. The bytes that
    are read before the word are its string's header."""
    cdef uint8_t letters[16]
    cdef uint32_t* out = room_for(string, 8)
    cdef int index
    memcpy(letters, word + size - 8, 8)
    memset(letters + 8, 0, 8)
    for index in range(8):
        out[index] = letters[8 - size + index]
    string.size += size
    return 0


cdef void prefetch_words(list sentences, Py_ssize_t index) noexcept:
    """A large text's strings are not in the cache."""
    cdef const char** words
    cdef Py_ssize_t position
    if index < len(sentences):
        sentence = sentences[index]
        words = <const char**>PySequence_Fast_ITEMS(sentence)
        for position in range(min(PySequence_Fast_GET_SIZE(sentence), 100)):
            prefetch(words[position])
            prefetch(words[position] + <int>STRING_HEADER + 4)


cdef void direct_by_spacing(Block block, bint double_only) noexcept nogil:
    """A straight quote faces the word that it touches, so that it is read as a curly one is."""
    cdef const uint32_t* text = block.characters.data
    cdef Py_ssize_t sentence, index
    cdef Span span, whole
    cdef int left, right
    for sentence in range(block.sentence_count):
        whole = block.sentences[sentence].text
        for index in range(block.starts[sentence], block.starts[sentence + 1]):
            span = block.words[index].surface
            if span.end - span.start == 1 and (
                text[span.start] == c'"' or text[span.start] == c"'" and not double_only
            ):
                left = pull_of(text[span.start - 1]) if span.start > whole.start else 0
                right = pull_of(text[span.end]) if span.end < whole.end else 0
                if left or right:
                    block.tokens[index].direction = OPENS if right > left else CLOSES


cdef inline int pull_of(uint32_t neighbour) noexcept nogil:
    return 0 if is_space(neighbour) else 1 + (is_letter(neighbour) or is_decimal(neighbour))
