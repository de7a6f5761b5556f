"""The writer of Python's lists and tuples. Making them costs as much as tagging does, and most of
that is the cyclic collector's, so it is kept away from them."""

from cpython.list cimport PyList_New, PyList_SET_ITEM
from cpython.ref cimport Py_INCREF
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND
from libc.stdint cimport uint16_t, uint64_t
from libc.string cimport memcmp

from hmmtag.core.block cimport Block, Word, prefetch_words
from hmmtag.core.memory cimport prefetch
from hmmtag.core.text cimport as_str

cdef extern from "Python.h":
    """
    /* Up to 3.13 a tuple holds only its items, so one of a subclass can be filled in directly. */
    static inline PyObject* hmmtag_untracked_record(PyObject* kind, PyObject* cells) {
    #if PY_VERSION_HEX < 0x030E0000
        Py_ssize_t size = PyList_GET_SIZE(cells);
        PyObject* record = ((PyTypeObject*)kind)->tp_alloc((PyTypeObject*)kind, size);
        for (Py_ssize_t place = 0; record != NULL && place < size; place++)
            PyTuple_SET_ITEM(record, place, Py_NewRef(PyList_GET_ITEM(cells, place)));
    #else
        PyObject* record = PyObject_CallMethod(kind, "_make", "O", cells);
    #endif
        if (record != NULL) PyObject_GC_UnTrack(record);
        return record;
    }
    """
    object untracked_record "hmmtag_untracked_record"(object kind, list cells)
    int PyGC_Disable()
    int PyGC_Enable()
    bint PyObject_GC_IsTracked(object container)
    void PyObject_GC_Track(void* container)
    void PyObject_GC_UnTrack(void* container)

cdef enum:
    PAIRS_AHEAD = 1024  # bytes. New pairs mostly follow each other in memory.
    SLOTS = 1 << 12
    LONGEST_SHARED_WORD = 20


cdef struct Slot:  # a few more bits of the keys, which spare most misses a look at the objects
    uint16_t held
    uint16_t last_missed


# The common (word, tag) pairs. One takes its slot by missing there twice in a row.
cdef list common_pairs = [("", None)] * SLOTS
cdef Slot slots[SLOTS]


def tag_lists(Block block not None, bint as_pairs):
    """For each sentence of a block that was made from lists: its tags, or (word, tag) pairs.

    The lists are hidden from the collector until `finished` is called on them. It would otherwise
    walk a growing result again and again, for a sixth of the time of tagging.
    """
    cdef const int[::1] ids = block.columns["tag"].ids
    cdef tuple words, names = block.columns["tag"].names
    cdef Py_ssize_t sentence, position, word = 0
    cdef list row, rows = []
    if len(ids) != block.spelled_count or len(block.given) != block.sentence_count:
        raise ValueError("one tag a word is needed")
    # Nothing made here can be garbage, and no other thread runs until the state is restored.
    cdef bint was_collecting = PyGC_Disable()
    try:
        for sentence in range(block.sentence_count):
            words, row = block.given[sentence], PyList_New(len(<tuple>block.given[sentence]))
            if as_pairs:
                prefetch_words(block.given, sentence + 1)
            for position in range(len(words)):
                item = names[ids[word]]
                if as_pairs and block.sentence_count == 1:
                    key = block.tokens[word].fingerprint + ids[word]
                    item = shared_pair(words[position], item, key)
                elif as_pairs:
                    item = new_pair(words[position], item)
                    prefetch(<char*><void*>item + <int>PAIRS_AHEAD)
                Py_INCREF(item)
                PyList_SET_ITEM(row, position, item)
                word += 1
            PyObject_GC_UnTrack(<void*>row)
            rows.append(row)
    finally:
        if was_collecting:
            PyGC_Enable()
    return rows


def finished(list rows not None):
    """Make the lists from `tag_lists` ordinary ones, and return them."""
    for row in rows:
        if type(row) is list and not PyObject_GC_IsTracked(row):
            PyObject_GC_Track(<void*>row)
    return rows


cdef inline tuple shared_pair(word, tag, uint64_t key):
    """Every new tuple brings the collector's next walk nearer, so common pairs are made once.
    `key` is any hash of the two."""
    cdef tuple pair
    cdef Py_ssize_t place = key & (SLOTS - 1)
    cdef Slot* slot = slots + place
    cdef uint16_t mark = key >> 48
    if not PyUnicode_CheckExact(word):
        return word, tag
    if slot.held == mark:
        pair = <tuple>common_pairs[place]
        if pair[1] is tag and is_same(pair[0], word):
            slot.last_missed = 0
            return pair
    pair = new_pair(word, tag)
    if slot.last_missed == mark and PyUnicode_GET_LENGTH(word) <= LONGEST_SHARED_WORD:
        common_pairs[place], slot.held = pair, mark
    slot.last_missed = mark
    return pair


cdef inline bint is_same(known, word) noexcept:
    cdef Py_ssize_t length = PyUnicode_GET_LENGTH(word)
    cdef int kind = PyUnicode_KIND(word)
    return (
        PyUnicode_GET_LENGTH(known) == length
        and PyUnicode_KIND(known) == kind
        and memcmp(PyUnicode_DATA(known), PyUnicode_DATA(word), length * kind) == 0
    )


def record_lists(type kind not None, Block block not None, columns, bint whole_tokens):
    """For each sentence of a block that was cut from text, a named tuple for each word: its text,
    its value in each column or None, its start and its end.

    With `whole_tokens`, a multiword token is one slice of the text with its first word's values.
    """
    cdef list values = [None if column is None else column.tolist() for column in columns]
    cdef list row, rows = [], cells = [None] * (len(values) + 3)
    cdef Py_ssize_t sentence, index, place, count = len(values)
    cdef const Word* word
    if not issubclass(kind, tuple) or {len(v) for v in values if v is not None} - {block.word_count}:
        raise ValueError("a record is a tuple, and a column has a value a word")
    for sentence in range(block.sentence_count):
        row = []
        for index in range(block.starts[sentence], block.starts[sentence + 1]):
            word = block.words + index
            if word.parts or not whole_tokens:
                cells[0] = as_str(block.text_of(word.surface if whole_tokens else word.form))
                for place in range(count):
                    if values[place] is not None:
                        cells[place + 1] = (<list>values[place])[index]
                cells[count + 1] = word.surface.start + block.sentences[sentence].shift
                cells[count + 2] = word.surface.end + block.sentences[sentence].shift
                row.append(untracked_record(kind, cells))
        rows.append(row)
    return rows
