"""Lemmas: those that training saw, and guesses for other forms."""
