def join_slashed(words: list[str], tags: list[str]) -> tuple[str, bool]:
    """The line of word/TAG pairs, and whether it is plain enough to be sure to read back."""
