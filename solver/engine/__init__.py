"""Problem in, plan out. Plain Python, NumPy and HiGHS: nothing here imports Django."""
