"""Choosing the next stream from how the program did on those before."""
