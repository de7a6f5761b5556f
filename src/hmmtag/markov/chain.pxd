# Reading a chain of smoothed transitions from a trie.
#
# Below some anchor node, the child labelled with the previous tag is a context. Its child labelled
# `boundary + 1 + the second previous tag` is the longer context. A context's `keep` weighs the
# lower distribution, and its child labelled with an outcome holds that outcome's `add`.

from hmmtag.structures.trie cimport Exact, Node, child


cdef struct Contexts:
    const Node* nodes
    const Exact* exact  # or NULL, to use the nodes' own numbers
    const Node* single
    const Node* pair


cdef inline Contexts contexts_of(
    const Node* nodes, const Exact* exact, const Node* anchor, int before, int previous,
    int boundary,
) noexcept nogil:
    cdef const Node* single = child(nodes, anchor, previous)
    return Contexts(nodes, exact, single, child(nodes, single, boundary + 1 + before))


cdef inline double refined(Contexts contexts, int tag, double lower) noexcept nogil:
    """P(tag | contexts), given its probability in the more general distribution."""
    lower = refined_by(contexts, contexts.single, tag, lower)
    return refined_by(contexts, contexts.pair, tag, lower)


cdef inline double refined_by(
    Contexts chain, const Node* context, int tag, double lower
) noexcept nogil:
    cdef const Node* outcome = child(chain.nodes, context, tag)
    if chain.exact:
        lower *= chain.exact[context - chain.nodes].keep
        return chain.exact[outcome - chain.nodes].add + lower
    return outcome.add + context.keep * lower
