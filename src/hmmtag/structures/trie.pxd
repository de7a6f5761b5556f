from libc.stdint cimport uint32_t


cdef struct Node:  # small, because tagging spends most of its time waiting for these
    uint32_t parent  # in bytes from the first node
    uint32_t children  # likewise; the child for a label is `label` nodes on, if this is its parent
    float keep  # weighs the lower distribution; see smoothing.py
    float add


cdef struct Exact:  # a node's numbers in full precision
    double keep
    double add


cpdef enum:  # places in a trie's nodes
    ABSENT = 0  # the node that stands for every missing one: keep 1, add 0, no children
    ROOT = 1


cdef inline const Node* children_of(const Node* nodes, const Node* node) noexcept nogil:
    return <const Node*>(<const char*>nodes + node.children)


cdef inline const Node* child(const Node* nodes, const Node* node, Py_ssize_t label) noexcept nogil:
    cdef const Node* found = children_of(nodes, node) + label
    cdef uint32_t own_place = <const char*>node - <const char*>nodes
    return found if found.parent == own_place else nodes + <int>ABSENT


cdef class Trie:
    cdef const Node* nodes
    cdef const Exact* exact  # beside the nodes, or NULL
    cdef object memory, exact_memory
