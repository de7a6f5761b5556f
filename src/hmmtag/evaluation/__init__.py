"""Metrics, significance, and the comparison of methods."""
