"""Replacing a block's multiword tokens by their words. multiwords.py learns how they split."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from hmmtag.core.block cimport Block, Span, Word
from hmmtag.core.fingerprint cimport empty_fingerprint, extended, fingerprint_of
from hmmtag.core.index cimport Index, find
from hmmtag.core.text cimport CodePoints, Memo, Text, append, append_str, discard
from hmmtag.core.tokens cimport has_variants
from hmmtag.tokenize.segmenting cimport Segmenting, plain
from hmmtag.trellis.sums cimport SummedTrellis
from hmmtag.trellis.wide cimport logarithm

cpdef enum:
    LONGEST_AFFIX = 8

cdef enum:
    NEIGHBOURS = 3  # words each way, by which readings are judged
    FROM_END = 36  # $
    FROM_START = 94  # ^


@cython.final
cdef class SplitFilter:
    """Tells the few tokens that may be several words from the many that cannot."""

    cdef Index tokens, affixes, forms
    cdef Segmenting segmenting
    cdef bint has_clitics  # so that a hyphen may part words

    def __init__(
        self, tokens, affixes, Index forms not None, Segmenting segmenting, bint has_clitics
    ):
        """`tokens` were seen split. `affixes`, keyed as rules are, split a token not in `forms`."""
        self.tokens, self.affixes, self.forms = index_of(tokens), index_of(affixes), forms
        self.segmenting, self.has_clitics = segmenting, has_clitics

    cdef int may_split(self, Text token) except -1 nogil:
        if find(self.tokens.table, plain_fingerprint(token)).first >= 0:
            return True
        if find(self.forms.table, fingerprint_of(token.data, token.size)).first >= 0:
            return False
        if has_variants(token) or self.segmenting is not None and self.segmenting.cuts_of(token):
            return True
        cdef uint64_t end = extended(empty_fingerprint(), FROM_END)
        cdef uint64_t start = extended(empty_fingerprint(), FROM_START)
        cdef Py_ssize_t size
        for size in range(token.size if self.has_clitics else 0):
            if token.data[size] == c"-":
                return True
        for size in range(1, min(token.size - 2, <Py_ssize_t>LONGEST_AFFIX) + 1):
            start = extended(start, plain(token.data[size - 1]))
            end = extended(end, plain(token.data[token.size - size]))
            if max(find(self.affixes.table, start).first, find(self.affixes.table, end).first) >= 0:
                return True
        return False


cdef inline uint64_t plain_fingerprint(Text text) noexcept nogil:
    cdef uint64_t fingerprint = empty_fingerprint()
    cdef Py_ssize_t index
    for index in range(text.size):
        fingerprint = extended(fingerprint, plain(text.data[index]))
    return fingerprint


cdef Index index_of(strings):
    cdef Index index = Index.__new__(Index)
    cdef CodePoints text = CodePoints(NULL, 0, 0)
    for string in strings:
        text.size = 0
        append_str(&text, string)
        index.claim(plain_fingerprint(Text(text.data, text.size)))
    discard(&text)
    return index


@cython.final
cdef class Expansion:
    """The work on one block. `readings` gives a token's readings, a line each, with a tab after
    each word. Of several, `model` chooses the one that it finds likeliest among its neighbours."""

    cdef Block block, window
    cdef SplitFilter filter
    cdef Memo readings, respell
    cdef bint directed_quotes
    cdef SummedTrellis trellis  # over the window

    def __init__(self, Block block not None, SplitFilter filter not None, Memo readings, model):
        spelling = model.lexicon.spelling
        self.block, self.filter, self.readings = block, filter, readings
        if spelling is not None:
            self.respell, self.directed_quotes = spelling.memos.own, spelling.directed_quotes
        self.window = Block([[""]])
        self.trellis = SummedTrellis(model.scorer(self.window, model.beam))

    def run(self):
        cdef Block block = self.block
        cdef Py_ssize_t sentence, index, end = 0
        cdef bytes copy = (<char*>block.words)[: block.word_count * sizeof(Word)]
        cdef const Word* tokens = <const Word*><char*>copy  # as the block's own are overwritten
        cdef Text found
        if block.word_count == 0:
            return
        with nogil:
            block.word_count = block.spelled_count = 0
            for sentence in range(block.sentence_count):
                index, end = end, block.starts[sentence + 1]
                for index in range(index, end):
                    if (
                        block.sentences[sentence].is_cut
                        and self.filter.may_split(block.text_of(tokens[index].form))
                        and self.readings.get(block.text_of(tokens[index].form), &found)
                    ):
                        self.choose(&found, sentence, tokens + index, end - index - 1)
                        add_words(block, found, tokens[index])
                    else:
                        block.make_room(1)
                        block.words[block.word_count] = tokens[index]
                        block.word_count += 1
                block.starts[sentence + 1] = block.word_count
                block.sentences[sentence].is_cut = False

    cdef int choose(
        self, Text* readings, Py_ssize_t sentence, const Word* token, Py_ssize_t following
    ) except -1 nogil:
        """Narrow a token's `readings` to the likeliest. So many tokens follow it."""
        cdef Text every = readings[0], reading = Text(every.data, 0)
        cdef Py_ssize_t index, count = self.block.word_count
        cdef Py_ssize_t first = max(self.block.starts[sentence], count - NEIGHBOURS)
        cdef double score, best = -INFINITY
        while reading.data < every.data + every.size:
            while reading.data[reading.size] != c"\n":
                reading.size += 1
            if reading.size + 1 == every.size:  # the only one
                readings[0] = reading
                break
            self.window.word_count = self.window.characters.size = 0
            for index in range(first, count):
                add_word(self.window, self.block.text_of(self.block.words[index].form), token[0])
            add_words(self.window, reading, token[0])
            for index in range(1, min(following, <Py_ssize_t>NEIGHBOURS) + 1):
                add_word(self.window, self.block.text_of(token[index].form), token[0])
            self.window.starts[1] = self.window.word_count
            self.window.make_tokens(self.respell, self.directed_quotes)
            self.trellis.build(0)
            self.trellis.sum_forward()
            score = logarithm(self.trellis.likelihood)
            if score > best or reading.data == every.data:
                best, readings[0] = score, reading
            reading = Text(reading.data + reading.size + 1, 0)
        return 0


cdef int add_words(Block block, Text reading, Word token) except -1 nogil:
    cdef Py_ssize_t index, start = 0, first = block.word_count
    for index in range(reading.size):
        if reading.data[index] == c"\t":
            add_word(block, Text(reading.data + start, index - start), token)
            start = index + 1
    block.words[first].parts = block.word_count - first
    return 0


cdef inline int add_word(Block block, Text form, Word token) except -1 nogil:
    """A word with its own spelling, at the token's place."""
    token.form, token.parts = Span(block.characters.size, block.characters.size + form.size), 0
    append(&block.characters, form)
    block.make_room(1)
    block.words[block.word_count] = token
    block.word_count += 1
    return 0
