"""The few vector operations that Numba does not find by itself.

They are written as plain LLVM vectors, which compile for any processor. Indices count elements of a
contiguous array and callers keep a margin: they are checked only when Numba's own bounds checks are on.
"""
