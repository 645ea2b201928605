"""Loads a run into numpy.

npx viral-fusion run my-flight --out estimate.csv && python3 load.py estimate.csv
"""
import sys

import numpy as np

# One record for each row, with the header's names.
run = np.genfromtxt(sys.argv[1], delimiter=",", names=True, dtype=None, encoding="utf-8")
position = np.column_stack([run["x"], run["y"], run["z"]])
length = np.linalg.norm(np.diff(position, axis=0), axis=1).sum()

print(f"{len(run)} poses over {np.ptp(run['time']):.1f} s, along {length:.1f} m")
print(f"Tracking for {100 * np.mean(run['phase'] == 'tracking'):.0f} % of them")
# A bound is inf where nothing bounds the error.
print(f"Median horizontal bound: {np.median(run['protection_horizontal']):.2f} m")
