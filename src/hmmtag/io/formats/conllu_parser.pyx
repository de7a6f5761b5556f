"""The inner loop of reading CoNLL-U: from whole lines to a block, without the GIL.

The block's characters are the lines themselves, less blank ones and the white space around each.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memmove

from hmmtag.core.block cimport Block, Sentence, Span, trim
from hmmtag.core.fingerprint cimport is_decimal, is_letter, is_space
from hmmtag.core.text cimport Text, append_str, as_str

import numpy as np

cdef enum:
    FORM = 1


@cython.final
cdef class Parser:
    """Rows have `width` cells, and one with a word needs a value in `tag_field`. A faulty sentence
    is left out, after a call of reject(line, its faulty row or None, whether it has words yet)."""

    cdef readonly Block block
    cdef readonly Py_ssize_t used  # characters. What follows them belongs to the next sentence.
    cdef readonly int64_t line  # where that starts
    cdef int width, tag_field
    cdef object reject
    cdef int64_t[:, ::1] cell_starts  # [words, width + 1]; the last is one past the row's end
    cdef int64_t[:, ::1] sentence_spans  # [sentences, 2]

    def __init__(self, str text not None, int64_t line, int width, int tag_field, reject):
        if not (FORM < tag_field < width and text.endswith("\n")):
            raise ValueError("the text is not whole lines, or there is no such field")
        lines = text.count("\n")
        self.block, self.line, self.reject = Block(), line, reject
        self.width, self.tag_field = width, tag_field
        self.cell_starts = np.empty((min(lines, len(text) // width) + 1, width + 1), np.int64)
        self.sentence_spans = np.empty((len(self.cell_starts), 2), np.int64)
        append_str(&self.block.characters, text)
        self.block.make_room(len(self.cell_starts))
        with nogil:
            self.read_lines()

    def spans(self):
        """(`cell_starts`, `sentence_spans`)"""
        cells, sentences = np.asarray(self.cell_starts), np.asarray(self.sentence_spans)
        return cells[: self.block.word_count], sentences[: self.block.sentence_count]

    cdef int read_lines(self) except -1 nogil:
        """A blank line ends a sentence, unless that has only comments so far."""
        cdef uint32_t* text = self.block.characters.data
        cdef Py_ssize_t at = 0, kept = 0, start = 0, size = self.block.characters.size
        cdef int64_t line = self.line
        cdef Sentence* sentence = NULL
        cdef bint has_rows = False, is_faulty = False
        cdef Span row
        while at < size:
            row.start = at
            while text[at] != c"\n":
                at += 1
            row.end, at = at, at + 1
            trim(text, &row)
            if row.start < row.end:
                if sentence == NULL:
                    sentence = self.block.open_sentence(Text(text, 0), 0)
                    sentence.shift, sentence.line, sentence.text = 0, line, Span(kept, kept)
                memmove(text + kept, text + row.start, (row.end - row.start) * sizeof(uint32_t))
                row = Span(kept, kept + row.end - row.start)
                text[row.end], kept = c"\n", row.end + 1
                if text[row.start] == c"#":
                    read_comment(text, row, sentence)
                else:
                    has_rows = True
                    if not is_faulty and not self.read_row(text, row, line):
                        is_faulty = refuse(self, line, &row)
            elif has_rows:
                if not is_faulty and not self.has_words():
                    is_faulty = refuse(self, sentence.line, NULL)
                if is_faulty:
                    self.drop_sentence()
                    kept = start
                else:
                    self.sentence_spans[self.block.sentence_count - 1, 0] = start
                    self.sentence_spans[self.block.sentence_count - 1, 1] = kept - 1
                sentence, has_rows, is_faulty, start = NULL, False, False, kept
            line += 1
            if sentence == NULL:
                self.used, self.line = at, line
        if sentence != NULL:
            self.drop_sentence()
        self.block.characters.size = start
        return 0

    cdef bint read_row(self, const uint32_t* text, Span row, int64_t line) noexcept nogil:
        """Add a word's row, or pass over a range or an empty node. False for a faulty row."""
        cdef int64_t* starts = &self.cell_starts[self.block.word_count, 0]
        cdef int64_t at, cells = 1
        starts[0] = row.start
        for at in range(row.start, row.end):
            if text[at] == c"\t":
                starts[min(cells, self.width)] = at + 1
                cells += 1
        if cells != self.width:
            return False
        starts[cells], at = row.end + 1, past_digits(text, row.start)
        if at == row.start:
            return False
        if text[at] != c"\t":
            return text[at] in b"-." and at + 1 < past_digits(text, at + 1) == starts[FORM] - 1
        cdef Span form = trimmed_word(text, Span(starts[FORM], starts[FORM + 1] - 1))
        cdef Span tag = Span(starts[self.tag_field], starts[self.tag_field + 1] - 1)
        trim(text, &tag)
        if form.start == form.end or tag.start == tag.end:
            return False
        if text[row.start] == c"1" and at == row.start + 1 and self.has_words():
            return False
        self.block.add_word(form.start, form.end).line = line
        return True

    cdef inline bint has_words(self) noexcept nogil:
        return self.block.starts[self.block.sentence_count - 1] < self.block.word_count

    cdef inline void drop_sentence(self) noexcept nogil:
        self.block.sentence_count -= 1
        self.block.word_count = self.block.starts[self.block.sentence_count]


cdef int refuse(Parser parser, int64_t line, const Span* row) except -1 with gil:
    parser.reject(line, as_str(parser.block.text_of(row[0])) if row else None, parser.has_words())
    return True


cdef inline int64_t past_digits(const uint32_t* text, int64_t at) noexcept nogil:
    while 48 <= text[at] <= 57 or text[at] > 127 and is_decimal(text[at]):
        at += 1
    return at


cdef inline Span trimmed_word(const uint32_t* text, Span cell) noexcept nogil:
    """As `trimmed` in source.py: a no-break space alone is a word in some corpora."""
    cdef Span word = cell
    trim(text, &word)
    if word.start < word.end:
        return word
    while cell.start < cell.end and text[cell.start] in b" \r\f\v":
        cell.start += 1
    while cell.start < cell.end and text[cell.end - 1] in b" \r\f\v":
        cell.end -= 1
    return cell


cdef void read_comment(const uint32_t* text, Span row, Sentence* sentence) noexcept nogil:
    """Take note of `# text = ...`, `# newpar` and `# newdoc`."""
    cdef Span rest = Span(row.start + 1, row.end)
    if skip(text, &rest, b"text"):
        if skip(text, &rest, b"="):
            trim(text, &rest)
            sentence.text = rest
    elif skip(text, &rest, b"newpar") or skip(text, &rest, b"newdoc"):
        if not (is_letter(text[rest.start]) or is_decimal(text[rest.start])):
            sentence.paragraph_start |= text[rest.start] != c"_"


cdef bint skip(const uint32_t* text, Span* rest, const char* keyword) noexcept nogil:
    """Move past white space and a keyword, if those come next."""
    cdef int64_t at = rest.start
    while at < rest.end and is_space(text[at]):
        at += 1
    while keyword[0] and text[at] == <uint32_t>keyword[0]:
        at, keyword = at + 1, keyword + 1
    if not keyword[0]:
        rest.start = at
    return not keyword[0]
