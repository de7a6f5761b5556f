from cpython.unicode cimport PyUnicode_CheckExact

cdef extern from "Python.h":
    """
    /* A pair that the cyclic collector does not track. Up to 3.13 a tuple holds only its items, so
       it can be made that way directly. */
    static inline PyObject* hmmtag_untracked_pair(PyObject* first, PyObject* second) {
    #if PY_VERSION_HEX < 0x030E0000
        PyObject* pair = (PyObject*)PyObject_GC_NewVar(PyTupleObject, &PyTuple_Type, 2);
        if (pair == NULL) return NULL;
        ((PyTupleObject*)pair)->ob_item[0] = Py_NewRef(first);
        ((PyTupleObject*)pair)->ob_item[1] = Py_NewRef(second);
    #else
        PyObject* pair = PyTuple_Pack(2, first, second);
        if (pair != NULL) PyObject_GC_UnTrack(pair);
    #endif
        return pair;
    }
    """
    tuple untracked_pair "hmmtag_untracked_pair"(object first, object second)


cdef inline tuple new_pair(word, tag):
    # Two plain strings cannot form a cycle.
    return untracked_pair(word, tag) if PyUnicode_CheckExact(word) else (word, tag)
