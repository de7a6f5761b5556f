"""Building a trie of small integers. trie.pxd reads it."""

from libc.stdint cimport int64_t

import numpy as np

from hmmtag.core.arrays import row_starts, table_memory

cdef enum:
    NO_PARENT = -1
    MAX_NODES = 1 << 28
    GAP_TRIES = 16  # places tried among the old gaps before a node's children go near the end


cdef class Trie:
    """A double-array trie: any child is one step away, in memory that follows the node count.

    `add` its nodes a level at a time, and `pack` them. From then on it is read-only.
    """

    def __init__(self):
        self.levels = []

    def add(self, parents, labels, keep=1.0, add=0.0):
        """Add one node a label, and return the nodes' ids. Siblings have distinct labels."""
        first = ROOT + 1 + sum([len(level[0]) for level in self.levels])
        self.levels.append(np.broadcast_arrays(parents, labels, keep, add))
        return np.arange(first, first + len(labels), dtype=np.int64)

    def pack(self, Py_ssize_t width):
        """Every label must be below `width`."""
        columns, self.levels = [np.concatenate(column) for column in zip(*self.levels)], None
        # Entry i of each column describes the node with the id ROOT + 1 + i.
        parent_rows = columns[0] - <int>ROOT
        cdef const int64_t[::1] parents = parent_rows, labels = columns[1]
        cdef const double[::1] keep = columns[2], add = columns[3]
        cdef Py_ssize_t entry, count = parents.shape[0]
        for entry in range(count):
            if not (0 <= parents[entry] <= entry and 0 <= labels[entry] < width):
                raise ValueError("a node is out of order or out of range")
        cdef int[::1] offsets = np.zeros(count + 1, dtype=np.intc)
        cdef Py_ssize_t size = find_offsets(parent_rows, columns[1], width, offsets) + width
        cdef int[::1] places = np.empty(count + 1, dtype=np.intc)
        cdef unsigned char[::1] memory = table_memory(size * sizeof(Node))
        cdef Node* nodes = <Node*>&memory[0]
        self.memory, self.nodes = memory, nodes
        for entry in range(size):
            nodes[entry] = Node(NO_PARENT, 0, 1, 0)
        places[0], nodes[<int>ROOT].children = ROOT, offsets[0]
        for entry in range(count):
            places[entry + 1] = offsets[parents[entry]] + labels[entry]
            nodes[places[entry + 1]] = Node(
                places[parents[entry]], offsets[entry + 1], keep[entry], add[entry]
            )


cdef Py_ssize_t find_offsets(parents, labels, Py_ssize_t width, int[::1] offsets) except -1:
    """Give each node an offset at which all its children fall on free places; return the end."""
    cdef Py_ssize_t node, entry, size, low, high, place, tries
    cdef Py_ssize_t gap = ROOT + 1, end = ROOT + 1
    cdef const int64_t[::1] starts = row_starts(parents, len(offsets))
    cdef const int64_t[::1] by_parent = labels[np.argsort(parents, kind="stable")]
    cdef const int64_t* row
    cdef bytearray memory = bytearray()
    cdef char* taken = NULL
    for node in range(offsets.shape[0]):
        row, size = &by_parent[0] + starts[node], starts[node + 1] - starts[node]
        if size == 0:
            continue
        if end + 2 * width >= len(memory):
            if 2 * (end + 2 * width) >= MAX_NODES:
                raise MemoryError
            memory += bytes(end + 2 * width + 1)
            taken = memory
        low, high = width, 0
        for entry in range(size):
            low, high = min(low, row[entry]), max(high, row[entry])
        while taken[gap]:
            gap += 1
        place, tries = max(gap, low), 0  # where the child with the lowest label goes
        while taken[place] or not fits(taken + place - low, row, size):
            place, tries = place + 1, tries + 1
            if tries == GAP_TRIES:
                place = max(place, end - (high - low) - GAP_TRIES)
        offsets[node] = place - low
        for entry in range(size):
            taken[place - low + row[entry]] = True
        end = max(end, place - low + high + 1)
    return end


cdef inline bint fits(const char* taken, const int64_t* labels, Py_ssize_t count) noexcept:
    cdef Py_ssize_t entry
    for entry in range(count):
        if taken[labels[entry]]:
            return False
    return True
