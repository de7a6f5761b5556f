"""The `rules` and `brill` methods: rules that a person wrote, or that were learned."""
