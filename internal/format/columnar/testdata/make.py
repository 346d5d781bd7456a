"""Write the test files of this folder with pyarrow, pandas and Polars themselves."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

IDS = ["s1", "s2", "a long id of a sample", "s4", "s5"]
BATCH = ["b", "a", None, "c", "b"]

table = pa.table(
    {
        "sample": IDS,
        "f64": [0.1, None, 3, 4, 5],
        "tags": [[1], [], None, [2, 3], [4]],
        "point": [{"x": 1, "y": "one"}] * 5,
        "f32": pa.array([1.5, 2, None, 4, 5], pa.float32()),
        "f16": np.array([0.5, 1, 2, 3, -4], np.float16),
        "batch": pa.array(BATCH).dictionary_encode(),
        "i8": pa.array([-1, 2, 3, None, 5], pa.int8()),
        "u32": pa.array([4_000_000_000, 2, 3, 4, 5], pa.uint32()),
        "code": [2**53 + i for i in range(5)],
        "flag": [True, False, None, True, False],
        "day": [datetime.date(2020, 1, 1 + i) for i in range(5)],
        "price": [Decimal(text) for text in ("1.10", "-0.07", "3", "4", "5")],
        "nothing": pa.nulls(5),
    }
)
pq.write_table(table, "pyarrow.parquet", row_group_size=2)
pq.write_table(table, "pyarrow-v2.parquet", compression="zstd", data_page_version="2.0", use_dictionary=False)
with pa.ipc.new_file("pyarrow-lz4.arrow", table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as writer:
    writer.write_table(table, max_chunksize=3)

# The second batch adds to the dictionary, and the third replaces it.
with pa.ipc.new_stream(
    "pyarrow.arrows", table.schema, options=pa.ipc.IpcWriteOptions(emit_dictionary_deltas=True)
) as writer:
    for start, codes, labels in ((0, [0, 1], "ba"), (2, [None, 2], "bac"), (4, [1], "zb")):
        coded = pa.DictionaryArray.from_arrays(pa.array(codes, pa.int32()), list(labels))
        writer.write_table(table.slice(start, len(codes)).set_column(6, "batch", coded))

polars = pl.DataFrame(table)
polars.write_parquet("polars.parquet")
polars.write_ipc("polars-zstd.arrow", compression="zstd")

frame = pd.DataFrame({"a": [1.0, 2, 3], "b": [4, 5, 6]}, index=IDS[:3])
frame.to_parquet("pandas-index.parquet")
frame.reset_index(names="sample").iloc[[2, 0, 1]].to_feather("pandas-shuffled.feather")
frame.set_index(pd.RangeIndex(10, 13, name="patient")).to_parquet("pandas-range.parquet")
frame.astype(float).T.to_parquet("pandas-genes.parquet", row_group_size=1)
frame.reset_index(drop=True).assign(a=["1.5", "2.O", "3"]).to_parquet("pandas-typo.parquet")
