cdef struct Node:
    int parent
    int children  # the child for a label is `label` nodes on from here, if this is its parent
    double keep  # weighs the lower distribution; see smoothing.py
    double add


cpdef enum:  # places in a trie's nodes
    ABSENT = 0  # the node that stands for every missing one: keep 1, add 0, no children
    ROOT = 1


cdef inline const Node* child(const Node* nodes, const Node* node, Py_ssize_t label) noexcept nogil:
    cdef const Node* found = nodes + node.children + label
    return found if found.parent == node - nodes else nodes + <int>ABSENT


cdef class Trie:
    cdef const Node* nodes
    cdef object memory
