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

# Every encoding and codec of Parquet, over several pages. encodings_test.go has the same formulas.
i = np.arange(300)
gaps = i % 7 == 3
numbers = {
    "f64": pa.array(i * i / 8 - 99, mask=gaps),
    "f32": pa.array(i % 11 / 4, pa.float32()),
    "i64": pa.array((i % 5 - 2) * 2**61 + i * 2**20, mask=gaps),
    "i32": pa.array(i * i % 1009 - 500, pa.int32()),
    "flag": pa.array(i % 3 == 0, mask=gaps),
    "price": pa.array([Decimal(int(k) - 150) / 100 for k in i], pa.decimal128(20, 2)),
    "word": pa.array([f"w{k // 2}" for k in i], mask=gaps),
    "late": pa.array(i * 1.0, mask=i < 200),
}
delta = dict.fromkeys(["i64", "i32"], "DELTA_BINARY_PACKED")
split = dict.fromkeys(["f64", "f32", "i64", "i32", "price"], "BYTE_STREAM_SPLIT")
for name, compression, options in (
    ("dictionary", "brotli", {"dictionary_pagesize_limit": 512, "write_page_checksum": True}),
    ("delta", "gzip", {"column_encoding": delta | dict.fromkeys(["word", "price"], "DELTA_BYTE_ARRAY")}),
    ("split", "lz4", {"column_encoding": split | {"word": "DELTA_LENGTH_BYTE_ARRAY", "flag": "RLE"}}),
):
    pq.write_table(
        pa.table(numbers),
        f"encoded-{name}.parquet",
        compression=compression,
        use_dictionary=name == "dictionary",
        data_page_version="2.0" if name == "split" else "1.0",
        max_rows_per_page=150,
        write_batch_size=50,
        store_schema=False,
        **options,
    )

kinds = pa.table(
    {
        "id": pa.array([bytes(range(k, k + 16)) for k in (0, 16)], pa.binary(16)).cast(pa.uuid()),
        "wait": pa.array([1500, None], pa.duration("ms")),
        "seen": pa.array([datetime.datetime(1969, 7, 20, 20, 17, 40, 500000), None], pa.timestamp("us")),
        "clock": pa.array([1, 2], pa.time32("s")),
    }
)
pq.write_table(kinds, "kinds.parquet")
pq.write_table(kinds, "kinds-int96.parquet", use_deprecated_int96_timestamps=True)
with pa.ipc.new_file("kinds.arrow", kinds.schema) as writer:
    writer.write_table(kinds)
pl.DataFrame({"big": pl.Series([-(2**100), 7], dtype=pl.Int128)}).write_ipc("int128.arrow")

# Parts of one table, as writers leave them: columns change type and order, and each counts its own rows.
for name, part in {
    "part-a": pd.DataFrame({"a": [1, 2], "b": [None, None]}),
    "part-b": pd.DataFrame({"b": [0.5], "a": [3.25]}),
    "part-filtered": pd.DataFrame({"a": [7, 8, 9], "b": [1.5, 2, 3]}, index=[4, 5, 9]),
    "part-empty": pd.DataFrame({"a": [], "b": []}),
}.items():
    part.to_parquet(f"{name}.parquet")

wide = pa.table({f"x{j}": 1000.0 * np.arange(5) + j for j in range(513)})
with pa.output_stream("wide.parquet.gz") as out:
    pq.write_table(wide, out, row_group_size=3, store_schema=False, write_statistics=False, use_dictionary=False)
with pa.output_stream("wide.arrows.gz") as out, pa.ipc.new_stream(out, wide.schema) as writer:
    writer.write_table(wide, max_chunksize=3)

# The genotypes of formats_test.go in internal/cli.
cohort = pa.table(
    {"id": [f"s{i}" for i in range(61)]}
    | {f"g{j}": pa.array([(i * 90 + j + 7) ** 3 % 10007 % 3 for i in range(61)], pa.int8()) for j in range(90)}
)
pq.write_table(cohort, "cohort.parquet", store_schema=False, write_statistics=False)
with pa.ipc.new_file("cohort.arrow", cohort.schema) as writer:
    writer.write_table(cohort)

times = {"stay": [1, 5, 2, 9], "wait": [3, 3, 4, 3]}
durations = {name: pa.array(counts, pa.duration("s")) for name, counts in times.items()}
pq.write_table(pa.table(durations | {"y": [1.0, 5.5, 2, 8]}), "durations.parquet")

# Arrow 0.17 named its codec in a message's metadata. encodings_test.go takes out the later field.
options = pa.ipc.IpcWriteOptions(compression="lz4", metadata_version=pa.ipc.MetadataVersion.V4)
old = pa.record_batch({"a": [0.1, -2.7], "label": [b"\xe9", b"\xe8"]})
with pa.ipc.new_stream("old-lz4.arrows", old.schema, options=options) as writer:
    writer.write_batch(old, custom_metadata={"ARROW:experimental_compression": "LZ4"})
