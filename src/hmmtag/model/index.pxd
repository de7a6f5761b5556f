from libc.stdint cimport uint64_t


cdef struct Slot:
    uint64_t key
    int first  # -1 in an empty slot
    int second


cdef struct Slots:  # open addressing, at most half full
    const Slot* slots
    uint64_t mask


cdef inline const Slot* home(Slots table, uint64_t key) noexcept nogil:
    """Where the search for a key begins. Keys are fingerprints, so their low bits will do."""
    return table.slots + (key & table.mask)


cdef inline const Slot* find(Slots table, uint64_t key) noexcept nogil:
    """The key's slot, or an empty one."""
    cdef uint64_t place = key & table.mask
    while table.slots[place].key != key and table.slots[place].first >= 0:
        place = (place + 1) & table.mask
    return table.slots + place


cdef struct Node:  # 32 bytes, so that none lies across two cache lines
    const Node* parent
    const Node* children  # the child for a label is children[label], if its parent is this node
    double keep  # what the two numbers mean is up to the trie's owner
    double add


cdef enum:  # places in a trie's nodes
    ABSENT = 0  # the node that stands for every missing one: keep 1, add 0, no children
    ROOT = 1


cdef inline const Node* child(const Node* node, Py_ssize_t label, const Node* absent) noexcept nogil:
    cdef const Node* found = node.children + label
    return found if found.parent == node else absent


cdef class Index:
    cdef Slots table
    cdef object memory


cdef class Trie:
    cdef const Node* nodes
    cdef object memory
