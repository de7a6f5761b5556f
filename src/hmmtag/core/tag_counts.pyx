"""Work on a lexicon's rows of tag counts that NumPy would need to sort them for."""

from libc.stdint cimport int64_t

from hmmtag.core.search cimport Rows, rows_of

import numpy as np

from hmmtag.core.arrays import SparseRows, row_starts


def merged(entries, const double[::1] counts, const int64_t[::1] group_of_row, int group_count):
    """The rows of each group added up, as (entries, counts). Every group has a row."""
    cdef Rows rows = rows_of(entries)
    cdef int[::1] starts = np.zeros(group_count + 1, np.intc)
    cdef int[::1] labels = np.empty(len(counts), np.intc)
    cdef double[::1] totals = np.empty(len(counts))
    cdef int64_t[::1] ends = row_starts(np.asarray(group_of_row), group_count)
    cdef int[::1] in_order = np.empty(len(group_of_row), np.intc)
    cdef int row, group, entry, at, later, member = 0, end = 0
    for row in range(len(group_of_row)):
        in_order[ends[group_of_row[row]]] = row
        ends[group_of_row[row]] += 1
    for group in range(group_count):
        while member < ends[group]:
            row, at, member = in_order[member], starts[group], member + 1
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                while at < end and labels[at] < rows.labels[entry]:
                    at += 1
                if at == end or labels[at] != rows.labels[entry]:
                    for later in range(end, at, -1):
                        labels[later], totals[later] = labels[later - 1], totals[later - 1]
                    labels[at], totals[at], end = rows.labels[entry], 0, end + 1
                totals[at] += counts[entry]
        starts[group + 1] = end
    return SparseRows(np.asarray(starts), np.asarray(labels)[:end]), np.asarray(totals)[:end]


def commonest(entries, const double[::1] counts, const double[::1] tag_totals):
    """[rows] each one's commonest tag. A tie goes to the tag that is commoner overall."""
    cdef Rows rows = rows_of(entries)
    cdef int[::1] tags = np.zeros(len(entries.starts) - 1, np.intc)
    cdef int row, entry
    cdef double best
    for row in range(len(tags)):
        best = -1
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            if counts[entry] > best or (
                counts[entry] == best and tag_totals[rows.labels[entry]] > tag_totals[tags[row]]
            ):
                best, tags[row] = counts[entry], rows.labels[entry]
    return np.asarray(tags)
