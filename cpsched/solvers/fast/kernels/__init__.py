"""The inner loops, which Numba compiles."""
