"""Counts, smoothing, unknown words and the model file."""
