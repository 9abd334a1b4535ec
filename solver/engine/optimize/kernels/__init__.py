"""The optimiser's inner loops, compiled by Numba on first use and then loaded from a cache on disk.

They allocate nothing and know only arrays. The modules one level up prepare those arrays.
"""
