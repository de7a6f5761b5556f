"""Making a named tuple for each word, which in Python would cost more than tagging it."""

cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void* container)

cdef object new_tuple = tuple.__new__


def as_records(kind, list columns not None):
    """A `kind` for each row of the columns. A column is a list as long as the first, or None.

    The cells must be strings and numbers: they form no cycle, so the collector is spared the rows.
    """
    cdef Py_ssize_t row, count = len(columns[0])
    cdef list column, records = []
    for column in columns:
        if column is not None and len(column) != count:
            raise ValueError("the columns differ in length")
    for row in range(count):
        record = new_tuple(kind, [None if column is None else column[row] for column in columns])
        PyObject_GC_UnTrack(<void*>record)
        records.append(record)
    return records
