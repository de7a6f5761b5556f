# Python handles Ctrl-C only when it is asked, so a long loop without the GIL must ask.

from cpython.exc cimport PyErr_CheckSignals

cdef enum:
    STEPS_BETWEEN_CHECKS = 1 << 22


cdef inline int count_steps(Py_ssize_t* steps, Py_ssize_t more) except -1 nogil:
    steps[0] += more
    if steps[0] > STEPS_BETWEEN_CHECKS:
        steps[0] = 0
        with gil:
            PyErr_CheckSignals()
    return 0
