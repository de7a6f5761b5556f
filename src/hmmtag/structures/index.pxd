from libc.stdint cimport uint32_t, uint64_t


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


cdef struct Node:  # small, because tagging spends most of its time waiting for these
    uint32_t parent  # in bytes from the first node
    uint32_t children  # likewise; the child for a label is `label` nodes on, if this is its parent
    float keep  # what the two numbers mean is up to the trie's owner
    float add


cdef struct Exact:  # a node's numbers in full precision
    double keep
    double add


cdef enum:  # places in a trie's nodes
    ABSENT = 0  # the node that stands for every missing one: keep 1, add 0, no children
    ROOT = 1


cdef inline const Node* children_of(const Node* nodes, const Node* node) noexcept nogil:
    return <const Node*>(<const char*>nodes + node.children)


cdef inline const Node* child(const Node* nodes, const Node* node, Py_ssize_t label) noexcept nogil:
    cdef const Node* found = children_of(nodes, node) + label
    cdef uint32_t own_place = <const char*>node - <const char*>nodes
    return found if found.parent == own_place else nodes + <int>ABSENT


cdef class Index:
    cdef Slots table
    cdef object memory


cdef class Trie:
    cdef const Node* nodes
    cdef const Exact* exact  # beside the nodes, or NULL
    cdef object memory, exact_memory
