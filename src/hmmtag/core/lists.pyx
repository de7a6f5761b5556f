"""The writer of Python's lists and tuples. Making them costs as much as tagging does, and most of
that is the cyclic collector's, so it is kept away from them."""

from cpython.list cimport PyList_GET_ITEM, PyList_New, PyList_SET_ITEM
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from cpython.sequence cimport PySequence_Fast_GET_SIZE, PySequence_Fast_ITEMS
from libc.stdint cimport uint64_t

from hmmtag.core.block cimport Block, Word
from hmmtag.core.fingerprint cimport extended
from hmmtag.core.memory cimport prefetch
from hmmtag.core.text cimport as_str
from hmmtag.core.tokens cimport Token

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
    SLOTS = 1 << 12
    LONGEST_SHARED_WORD = 20


cdef struct Slot:  # keys, each of a word's fingerprint and a tag's address
    uint64_t held, last_missed


# The common (word, tag) pairs. One takes its slot by missing there twice in a row.
cdef list common_pairs = [("", None)] * SLOTS
cdef Slot slots[SLOTS]


def tag_lists(Block block not None, bint as_pairs):
    """For each sentence of a block that was made from lists: its tags, or (word, tag) pairs.

    The lists are hidden from the collector until `finished` is called on them. It would otherwise
    walk a growing result again and again, for a sixth of the time of tagging.
    """
    cdef const int[::1] ids = block.columns["tag"].ids
    cdef tuple names = block.columns["tag"].names
    cdef Py_ssize_t sentence, word, first, size, place
    cdef PyObject** words
    cdef list row, rows = []
    if len(ids) != block.spelled_count or len(block.given) != block.sentence_count:
        raise ValueError("one tag a word is needed")
    # Nothing made here can be garbage, and no other thread runs until the state is restored.
    cdef bint was_collecting = PyGC_Disable()
    try:
        for sentence in range(block.sentence_count):
            first, size = block.starts[sentence], PySequence_Fast_GET_SIZE(block.given[sentence])
            if first + size != block.starts[sentence + 1]:
                raise RuntimeError("a sentence changed while it was being tagged")
            words, row = PySequence_Fast_ITEMS(block.given[sentence]), PyList_New(size)
            for word in range(size if as_pairs else 0):
                prefetch(words[word])
                place = key_of(block, first + word, names[ids[first + word]]) % SLOTS
                prefetch(slots + place)
                prefetch(PyList_GET_ITEM(common_pairs, place))
            for word in range(first, first + size):
                item = names[ids[word]]
                if as_pairs:
                    item = pair_of(block, word, words[word - first], item)
                Py_INCREF(item)
                PyList_SET_ITEM(row, word - first, item)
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


cdef inline uint64_t key_of(Block block, Py_ssize_t word, tag) noexcept:
    return extended(block.tokens[word].fingerprint, <size_t><void*>tag)


cdef inline tuple pair_of(Block block, Py_ssize_t index, PyObject* word, tag):
    """Common pairs are made once, which saves memory, and the time of the collector's walks."""
    cdef const Token* token = block.tokens + index
    cdef uint64_t key = key_of(block, index, tag)
    cdef Slot* slot = slots + key % SLOTS
    if block.has_subclasses or token.start != block.words[index].form.start:  # or it is respelled
        return new_pair(<object>word, tag)
    if slot.held == key:
        slot.last_missed = 0
        return <tuple>common_pairs[key % SLOTS]
    cdef tuple pair = new_pair(<object>word, tag)
    if slot.last_missed == key and token.length <= LONGEST_SHARED_WORD:
        common_pairs[key % SLOTS], slot.held = pair, key
    slot.last_missed = key
    return pair


def record_lists(type kind not None, Block block not None, columns, bint whole_tokens):
    """For each sentence of a block that was cut from text, a named tuple for each word: its text,
    its value in each column or None, its start and its end.

    With `whole_tokens`, a multiword token is one slice of the text with its first word's values.
    """
    cdef list values = [None if column is None else column.tolist() for column in columns]
    cdef list row, rows = [], cells = [None] * (len(values) + 3)
    cdef Py_ssize_t sentence, index, place, count = len(values)
    cdef const Word* word
    lengths = {len(value) for value in values if value is not None}
    if not issubclass(kind, tuple) or lengths - {block.word_count}:
        raise ValueError("a record is a tuple, and a column has a value a word")
    for sentence in range(block.sentence_count):
        row = []
        for index in range(block.starts[sentence], block.starts[sentence + 1]):
            word = block.words + index
            if word.parts or not whole_tokens:
                is_slice = whole_tokens or word.parts == 1
                cells[0] = as_str(block.text_of(word.surface if is_slice else word.form))
                for place in range(count):
                    if values[place] is not None:
                        cells[place + 1] = (<list>values[place])[index]
                cells[count + 1] = word.surface.start + block.sentences[sentence].shift
                cells[count + 2] = word.surface.end + block.sentences[sentence].shift
                row.append(untracked_record(kind, cells))
        rows.append(row)
    return rows
