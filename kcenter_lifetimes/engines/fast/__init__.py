"""The compiled engine. It keeps the reference's sets, in the reference's order, in flat arrays.

`kernels` is what Numba compiles. The rest is the Python around it: `engine` takes the calls,
`allocation`, `two` and `six` own the arrays, and `checked` is debug mode.
"""
