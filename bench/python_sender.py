"""Times one pass of a .npy matrix from the Python client: python_sender.py ADDRESS X.npy y.npy"""

import json
import sys
import time

import numpy as np

import screend

X, y = np.load(sys.argv[2], mmap_mode="r"), np.load(sys.argv[3])
began = time.perf_counter()
screend.screen(X, y, sigma=1, one_pass=True, server=sys.argv[1], progress=False)
print(json.dumps({"seconds": time.perf_counter() - began}))
