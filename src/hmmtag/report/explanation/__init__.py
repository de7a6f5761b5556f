"""Why a sentence got its tags: the numbers, and the ways to show them."""
