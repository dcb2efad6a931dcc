"""Arithmetic on NumPy arrays from a few elements to tens of megabytes, with many temporaries."""
import numpy as np

total = 0
for length, repeats in ((200, 6000), (20_000, 500), (500_000, 25), (5_000_000, 2)):
    base = np.arange(length, dtype=np.int64)
    for step in range(repeats):
        mixed = (base * 7 + step) ^ (base >> 3)
        counts = np.zeros(length, dtype=np.int64)
        counts[::4096] = 1
        total += int(np.concatenate((mixed[mixed & 1 == 0], counts)).sum())
print(total)
