"""All that Numba compiles. `two` and `six` each have a `kernel`, and the rest are their parts.

They never allocate: when an array is too small, they stop and say so. In both, S is the `Store`
that the algorithms have in common, and T holds the algorithm's own sets.
"""
