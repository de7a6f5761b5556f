# Reading a chain of smoothed transitions from a trie.
#
# Below the root, the child labelled with the previous tag is a context. Its child labelled
# `boundary + 1 + the second previous tag` is the longer context. A context's `keep` weighs the
# lower distribution, and its child labelled with an outcome holds that outcome's `add`.

from hmmtag.core.trie cimport ROOT, Node, child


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
