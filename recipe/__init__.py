"""Rebuilds the shipped English models. docs/english-models.md describes the steps."""
