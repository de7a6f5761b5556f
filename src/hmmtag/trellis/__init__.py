"""Compiled kernels over ids and numbers, and the plain-Python algorithms they are held to."""
