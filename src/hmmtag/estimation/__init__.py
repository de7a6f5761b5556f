"""Turning counts and examples into probabilities."""
