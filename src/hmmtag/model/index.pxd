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


cdef struct Node:
    int parent
    int children  # the child for a label is at children + label, if its parent is this node
    uint64_t labels  # bit (label % 64) of each child, so that most misses touch no more memory
    double keep  # what the two numbers mean is up to the trie's owner
    double add


cdef enum:
    ABSENT = 0  # the node that stands for every missing one: keep 1, add 0, no children
    ROOT = 1


cdef inline int place_of(const Node* nodes, int node, int label) noexcept nogil:
    """Where the child is, if there is one."""
    return (nodes[node].children + label) & -<int>(nodes[node].labels >> (label & 63) & 1)


cdef inline int child(const Node* nodes, int node, int label) noexcept nogil:
    cdef int place = place_of(nodes, node, label)
    return place & -(nodes[place].parent == node)  # ABSENT if not, without a branch


cdef class Index:
    cdef Slots table
    cdef object memory


cdef class Trie:
    cdef const Node* nodes
    cdef object memory
