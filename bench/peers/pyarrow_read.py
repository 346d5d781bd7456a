"""Times pyarrow.csv.read_csv on a file, leaving out interpreter start-up."""

import json
import sys
import time

import pyarrow.csv

began = time.perf_counter()
table = pyarrow.csv.read_csv(sys.argv[1])
print(json.dumps({"seconds": time.perf_counter() - began, "columns": table.num_columns}))
