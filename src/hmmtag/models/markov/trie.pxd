# A trie of smoothed distributions: p(outcome | context) = add + keep * p_lower(outcome).
#
# In a trie of transitions, the root's child labelled with the previous tag is a context. Its child
# labelled `boundary + 1 + the second previous tag` is the longer context. A context holds its
# `keep`, and its child labelled with an outcome holds that outcome's `add`.

cdef struct Node:
    int parent
    int children  # the child for a label is `label` nodes on from here, if this is its parent
    double keep
    double add


cpdef enum:  # places in a trie's nodes
    ABSENT = 0  # the node that stands for every missing one: keep 1, add 0, no children
    ROOT = 1


cdef inline const Node* child(const Node* nodes, const Node* node, Py_ssize_t label) noexcept nogil:
    cdef const Node* found = nodes + node.children + label
    return found if found.parent == node - nodes else nodes + <int>ABSENT


cdef class Trie:
    cdef const Node* nodes
    cdef object memory, levels


cdef struct Contexts:
    const Node* nodes
    const Node* single
    const Node* pair


cdef inline Contexts contexts_of(
    const Node* nodes, int before, int previous, int boundary
) noexcept nogil:
    cdef const Node* single = child(nodes, nodes + <int>ROOT, previous)
    return Contexts(nodes, single, child(nodes, single, boundary + 1 + before))


cdef inline double refined(Contexts chain, int tag, double lower) noexcept nogil:
    """P(tag | contexts), given its probability in the more general distribution."""
    lower = child(chain.nodes, chain.single, tag).add + chain.single.keep * lower
    return child(chain.nodes, chain.pair, tag).add + chain.pair.keep * lower
