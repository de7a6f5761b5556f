cdef struct Rows:  # a SparseRows, for compiled code
    const int* starts
    const int* labels


cdef inline Rows rows_of(sparse_rows) except *:
    """Valid while `sparse_rows` lives."""
    return Rows(
        <const int*><size_t>sparse_rows.starts.ctypes.data,
        <const int*><size_t>sparse_rows.labels.ctypes.data,
    )


cdef inline int size_of(Rows rows, int row) noexcept nogil:
    return rows.starts[row + 1] - rows.starts[row]


cdef inline int entry_of(Rows rows, int row, int label) noexcept nogil:
    """The row's entry with a label, or -1. Row -1 is empty."""
    if row < 0:
        return -1
    cdef int half, entry = rows.starts[row], count = rows.starts[row + 1] - entry
    if count == 0:
        return -1
    while count > 1:
        half = count >> 1
        entry += half * (rows.labels[entry + half] <= label)
        count -= half
    return entry if rows.labels[entry] == label else -1
