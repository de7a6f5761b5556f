"""Making a named tuple for each word, which in Python would cost more than tagging it."""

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


def as_records(type kind not None, list columns not None):
    """A `kind` for each row of the columns. A column is a list as long as the first, or None.

    The cells must be strings and numbers: they form no cycle, so the collector is spared the rows.
    """
    cdef Py_ssize_t row, place, count = len(columns[0])
    cdef list column, records = [], cells = [None] * len(columns)
    if not issubclass(kind, tuple):
        raise TypeError("a record is a tuple")
    for column in columns:
        if column is not None and len(column) != count:
            raise ValueError("the columns differ in length")
    for row in range(count):
        for place in range(len(columns)):
            column = columns[place]
            if column is not None:
                cells[place] = column[row]
        records.append(untracked_record(kind, cells))
    return records
