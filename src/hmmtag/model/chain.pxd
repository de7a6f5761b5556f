# Reading a chain of smoothed transitions from a trie.
#
# Below some anchor node, the child labelled with the previous tag is a context. Its child labelled
# `boundary + 1 + the second previous tag` is the longer context. A context's `keep` weighs the
# lower distribution, and its child labelled with an outcome holds that outcome's `add`.

from hmmtag.model.index cimport Node, child
from hmmtag.trellis.scorer cimport State


cdef struct Contexts:
    int single
    int pair


cdef inline Contexts contexts_of(
    const Node* nodes, int anchor, const State* state, int boundary
) noexcept nogil:
    cdef Contexts found
    found.single = child(nodes, anchor, state.tag)
    found.pair = child(nodes, found.single, boundary + 1 + state.previous_tag)
    return found


cdef inline double refined(
    const Node* nodes, Contexts contexts, int tag, double lower
) noexcept nogil:
    """P(tag | contexts), given its probability in the more general distribution."""
    lower = nodes[child(nodes, contexts.single, tag)].add + nodes[contexts.single].keep * lower
    return nodes[child(nodes, contexts.pair, tag)].add + nodes[contexts.pair].keep * lower
