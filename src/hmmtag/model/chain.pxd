# Reading a chain of smoothed transitions from a trie.
#
# Below some anchor node, the child labelled with the previous tag is a context. Its child labelled
# `boundary + 1 + the second previous tag` is the longer context. A context's `keep` weighs the
# lower distribution, and its child labelled with an outcome holds that outcome's `add`.

from hmmtag.model.index cimport ABSENT, Node, child


cdef struct Contexts:
    const Node* single
    const Node* pair
    const Node* absent


cdef inline Contexts contexts_of(
    const Node* nodes, const Node* anchor, int before, int previous, int boundary
) noexcept nogil:
    cdef Contexts found
    found.absent = nodes + <int>ABSENT
    found.single = child(anchor, previous, found.absent)
    found.pair = child(found.single, boundary + 1 + before, found.absent)
    return found


cdef inline double refined(Contexts contexts, int tag, double lower) noexcept nogil:
    """P(tag | contexts), given its probability in the more general distribution."""
    lower = child(contexts.single, tag, contexts.absent).add + contexts.single.keep * lower
    return child(contexts.pair, tag, contexts.absent).add + contexts.pair.keep * lower
