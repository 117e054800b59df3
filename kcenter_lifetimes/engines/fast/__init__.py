"""The compiled engine. It keeps the reference's sets, in the reference's order, in flat arrays.

`store`, `bags`, `heap` and the two kernels are compiled by Numba. `engine`, `two` and `six` are the
Python around them, which owns the arrays and enlarges them when a kernel asks.
"""
