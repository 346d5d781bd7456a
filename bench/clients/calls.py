"""Times calls from Python, one for each line of standard input: calls.py X.npy y.npy

A line is "screend" or "numpy", and then what X is: "F" or "C" for an array in that order, or "path".
"""

import json
import runpy
import sys
import time
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

import screend

baseline = runpy.run_path(str(Path(__file__).parents[1] / "peers/numpy_baseline.py"))["screen"]
warnings.simplefilter("ignore", screend.ScreendWarning)
y, by_column = np.load(sys.argv[2]), np.load(sys.argv[1])
by_row = np.empty(by_column.shape)
for start in range(0, by_row.shape[1], 500):  # all at once would miss the cache
    by_row[:, start : start + 500] = by_column[:, start : start + 500]
inputs: dict[str, tuple[Any, Any]] = {"F": (by_column, y), "C": (by_row, y), "path": (sys.argv[1], sys.argv[2])}

for who, form in map(str.split, sys.stdin):
    began = time.perf_counter()
    answer = baseline(*inputs[form], 10) if who == "numpy" else screend.screen(*inputs[form], sigma=1, progress=False)
    seconds = time.perf_counter() - began
    print(json.dumps({"seconds": seconds, **({"limits": answer} if who == "numpy" else asdict(answer))}), flush=True)
