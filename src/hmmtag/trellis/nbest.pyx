"""The n best paths through a trellis, exactly.

Read from the end, any path follows backpointers except at a few detours, and each detour costs a
known amount. So the next best path is always a path already found plus one more detour, nearer to
the start than its others.
"""

from bisect import insort

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from hmmtag.trellis.scorer cimport Edge, Scorer, State
from hmmtag.trellis.viterbi cimport Column, Trellis
from hmmtag.trellis.wide cimport Wide, logarithm, times

import numpy as np


def count_paths(Scorer scorer not None):
    """How many paths the first sentence has, as a float, which may be inf."""
    cdef Trellis trellis = Trellis(scorer)
    cdef Py_ssize_t index, state, source
    cdef const Column* column
    cdef const State* cell
    cdef const Edge* edges
    cdef const Edge* edge
    cdef double[::1] before = np.ones(1), paths
    with nogil:
        trellis.require_path(0)
    for index in range(1, trellis.end + 1):
        column, edges = trellis.columns + index, trellis.edges_into(index)
        paths = np.zeros(column.state_count)
        for state in range(column.state_count):
            cell = trellis.states + column.first_state + state
            for source in range(cell.first_source, cell.last_source + 1):
                edge = edges + source * column.candidate_count + cell.candidate
                if edge.transition * edge.emission > 0:
                    paths[state] += before[source]
        before = paths
    return before[0]


def best_paths(Scorer scorer not None, Py_ssize_t wanted):
    """Up to `wanted` (tag ids, log probability) for the first sentence, the best first."""
    cdef Trellis trellis = Trellis(scorer)
    cdef Py_ssize_t index, position
    cdef int state
    with nogil:
        trellis.require_path(0)
    best = logarithm(trellis.best_score())
    paths = []
    # (cost, the path it leaves, the column and state where it rejoins the backpointers)
    waiting = [(0.0, 0, trellis.end, 0)]
    while waiting and len(paths) < wanted:
        PyErr_CheckSignals()
        cost, parent, index, state = waiting.pop(0)
        trellis.backtrace(index, state, scorer.labels)
        tags = [scorer.labels[position] for position in range(index - 1)]
        if paths:
            tags.append(trellis.states[trellis.columns[index].first_state + state].tag)
            tags += paths[parent][0][index:]
        paths.append((tags, best - cost))
        if len(paths) < wanted:
            queue_detours(trellis, index, state, cost, len(paths) - 1, waiting, wanted - len(paths))
    return paths


cdef int queue_detours(
    Trellis trellis, Py_ssize_t index, int state, double cost, Py_ssize_t path, list waiting,
    Py_ssize_t room,
) except -1:
    """Add the detours from the backpointers behind a state, keeping the `room` cheapest."""
    cdef const State* cell
    cdef const Edge* edges
    cdef double detour, taken
    cdef double limit = waiting[room - 1][0] if len(waiting) >= room else INFINITY
    cdef int source
    while index > 1:
        cell = trellis.states + trellis.columns[index].first_state + state
        if cell.first_source < cell.last_source:
            edges = trellis.edges_into(index)
            taken = log_arrival(trellis, index, edges, cell, cell.back)
            for source in range(cell.first_source, cell.last_source + 1):
                detour = cost + max(taken - log_arrival(trellis, index, edges, cell, source), 0)
                if source != cell.back and detour < limit:
                    insort(waiting, (detour, path, index - 1, source))
                    del waiting[room:]
                    if len(waiting) == room:
                        limit = waiting[room - 1][0]
        index, state = index - 1, cell.back
    return 0


cdef double log_arrival(
    Trellis trellis, Py_ssize_t index, const Edge* edges, const State* cell, int source
) noexcept:
    cdef const Column* column = trellis.columns + index
    cdef const Edge* edge = edges + <Py_ssize_t>source * column.candidate_count + cell.candidate
    cdef Wide before = trellis.states[(column - 1).first_state + source].best
    return logarithm(times(before, edge.transition * edge.emission))
