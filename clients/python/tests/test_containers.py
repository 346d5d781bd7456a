"""AnnData, xarray, tensors, and arrays on disk."""

import tempfile
import tracemalloc
from collections import Counter

import anndata
import array_api_strict
import dask.array as da
import h5py
import numpy as np
import pandas as pd
import pytest
import xarray
import zarr
from scipy import sparse

import screend
from support import assert_same

pytestmark = pytest.mark.usefixtures("small_blocks")

CELLS, GENES = [f"cell{row}" for row in range(60)], [f"gene{column}" for column in range(300)]


@pytest.fixture
def obs(problem):
    random = np.random.default_rng(6)
    columns = {"y": problem[1], "batch": pd.Categorical(np.resize(["a", "b", "c"], 60)), "w": random.random(60)}
    return pd.DataFrame(columns | {"days": np.exp(-problem[1] / 4), "died": random.random(60) < 0.8}, CELLS)


@pytest.fixture
def table(problem, obs):
    return pd.DataFrame(problem[0], CELLS, GENES).join(obs.astype({"died": int}))


def annotated(X, obs, **parts):
    return anndata.AnnData(X, obs, pd.DataFrame(index=GENES), **parts)


@pytest.mark.parametrize("backed", [False, True])
@pytest.mark.parametrize("store", [np.asarray, sparse.csr_matrix, sparse.csc_matrix])
def test_anndata(problem, obs, table, cli, tmp_path, store, backed):
    data = annotated(store(problem[0].astype("f4")), obs)
    if backed:
        data.write_h5ad(tmp_path / "data.h5ad", compression="gzip")
        data = anndata.read_h5ad(tmp_path / "data.h5ad", backed="r")
    flags = ("-k", "4", "--contenders", "8", "--covariates", "batch,gene7", "--weights", "w", "--exclude", "days,died")
    keywords = {"k": 4, "contenders": 8, "covariates": ["batch", "gene7"], "weights": "w"}
    want = cli(table, "y", *flags)
    assert_same(screend.screen(data, "y", **keywords), want)
    assert_same(screend.screen(data, obs["y"][::-1], **keywords), want)
    assert_same(screend.screen(data[10:], "y", **keywords), cli(table[10:], "y", *flags))


def test_a_layer_and_an_event(problem, obs, table, cli):
    data = annotated(None, obs, layers={"counts": sparse.csr_matrix(problem[0])})
    want = cli(table, "days", "-k", "2", "--family", "cox", "--event", "died", "--exclude", "y,batch,w")
    assert_same(screend.screen(data, "days", k=2, family="cox", event="died", layer="counts"), want)
    for X, keywords, message in (
        (data, {}, r"no X; its layers, for layer=, are \['counts'\]"),
        (data, {"layer": "raw"}, "no layer 'raw'"),
        (data, {"layer": "counts", "covariates": "batc"}, "did you mean 'batch'"),
        (problem[0], {"layer": "counts"}, "X is a ndarray"),
    ):
        with pytest.raises(screend.InputError, match=message):
            screend.screen(X, obs["y"], **keywords)


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_matrix, lambda X: da.from_array(X, (25, 70))])
def test_a_pushed_anndata_is_reordered(problem, obs, store):
    data = annotated(store(problem[0]), obs)
    with screend.Job.create(obs["y"].sample(frac=1, random_state=1), k=3, sigma=1) as job:
        assert_same(job.finish_pass(job.push(data, 0)), screend.screen(*problem, k=3, sigma=1, names=GENES))


def test_default_obs_names_are_not_ids(problem):
    assert "matched-by-position" not in screend.screen(anndata.AnnData(problem[0]), problem[1]).warning_codes


@pytest.mark.parametrize("held", ["memory", "dask", "file"])
def test_xarray(problem, obs, table, cli, tmp_path, held):
    X = xarray.DataArray(problem[0], {"cell": CELLS, "gene": GENES}, name="counts")
    X = X.assign_coords(y=("cell", problem[1]), batch=("cell", obs["batch"].to_numpy()))
    if held == "file":
        X.to_dataset().to_zarr(
            tmp_path / "X", encoding={"counts": {"chunks": (7, 300)}}, consolidated=False, zarr_format=2
        )
        X = xarray.open_zarr(tmp_path / "X", chunks=None, consolidated=False)["counts"]
    X = X.chunk(gene=70) if held == "dask" else X
    want = cli(table, "y", "-k", "3", "--covariates", "batch", "--exclude", "w,days,died")
    assert_same(screend.screen(X, "y", k=3, covariates="batch"), want)
    backwards = obs.rename_axis("cell")[::-1].to_xarray()
    assert_same(screend.screen(X, backwards["y"], k=3, covariates=backwards[["batch"]]), want)
    assert X.variable._in_memory == (held == "memory")


def test_xarray_without_labels(problem):
    X, y = problem
    result = screend.screen(xarray.DataArray(X[:, 2:]), xarray.DataArray(y), covariates=xarray.DataArray(X[:, :2]))
    assert result == screend.screen(X[:, 2:], y, covariates=X[:, :2])


@pytest.mark.parametrize("dtype", ["f8", "f4", "i1"])
def test_tensors(problem, cli, dtype):
    X, y = problem
    tensor = array_api_strict.asarray
    assert_same(screend.screen(tensor(X.astype(dtype)), tensor(y), k=3), cli(X, y, "-k", "3"))
    want = screend.screen(X, y, k=3, covariates=X[:, :2])
    assert_same(screend.screen(lambda: [tensor(X)], y, k=3, covariates=tensor(X[:, :2])), want)


def test_torch(problem, cli):
    torch = pytest.importorskip("torch", reason="it takes gigabytes, so it is not among the dev extra's packages")
    X, y = (torch.tensor(each, requires_grad=True) for each in problem)
    want = cli(*problem, "-k", "3")
    for each in (X, X.T.contiguous().T, X.float(), X.half(), X.bfloat16(), X.long(), torch.nn.Parameter(X)):
        assert_same(screend.screen(each, y, k=3), want)
    for each in (X.to_sparse(), X.to("meta")):
        with pytest.raises(screend.InputError, match="dense one in the CPU's memory"):
            screend.screen(each, y)


@pytest.fixture
def on_disk(tmp_path):
    with h5py.File(tmp_path / "X.h5", "w") as file:

        def store(library, X, chunks):
            if library == "zarr":
                return zarr.create_array(tmp_path / "X.zarr", data=X, chunks=chunks or X.shape)
            return file.create_dataset("X", data=X, chunks=chunks)

        yield store


@pytest.mark.parametrize("library", ["hdf5", "zarr"])
@pytest.mark.parametrize(
    ("chunks", "dtype"), [(None, ">f8"), ((7, 300), "f8"), ((25, 110), "f8"), ((60, 13), "f4"), ((9, 9), "i1")]
)
def test_each_chunk_is_read_once_a_pass(problem, cli, on_disk, monkeypatch, library, chunks, dtype):
    X, y = problem
    stored, reads = on_disk(library, X.astype(dtype), chunks), Counter()
    height, width, read = *(chunks or (1, 300)), type(stored).__getitem__

    def counted(self, key, **keywords):
        reads.update({(row // height, column // width) for row in range(60)[key[0]] for column in range(300)[key[1]]})
        return read(self, key, **keywords)

    monkeypatch.setattr(type(stored), "__getitem__", counted)
    result = screend.screen(stored, y, k=5, contenders=8)
    assert_same(result, cli(X, y, "-k", "5", "--contenders", "8"))
    assert 1 <= max(reads.values()) <= result.passes
    keywords = {"k": 3, "covariates": "x5", "exclude": ["x12", "x14", "x299"]}
    assert_same(screend.screen(stored, y, **keywords), screend.screen(X, y, **keywords))


@pytest.mark.parametrize("form", ["hdf5", "backed"])
def test_x_is_not_loaded_whole_and_leaves_no_file(on_disk, tmp_path, monkeypatch, form):
    monkeypatch.setattr("screend._sender.PUSH_BYTES", 1 << 30)
    for module in ("_matrix", "_stored"):
        monkeypatch.setattr(f"screend.{module}.SLAB_BYTES", 160_000)
    for module in ("_matrix", "_sparse"):
        monkeypatch.setattr(f"screend.{module}.BLOCK_BYTES", 40_000)
    for module in ("_sparse", "_stored"):
        monkeypatch.setattr(f"screend.{module}.SLAB_ENTRIES", 10_000)
    random = np.random.default_rng(3)
    dense, y = random.integers(1, 9, (1000, 400)).astype(float), random.normal(size=1000)
    anndata.AnnData(sparse.csr_matrix(dense)).write_h5ad(tmp_path / "X.h5ad")
    X = anndata.read_h5ad(tmp_path / "X.h5ad", backed="r") if form == "backed" else on_disk(form, dense, (10, 400))
    want, files = screend.screen(dense, y, k=2, sigma=1), set(tmp_path.iterdir())
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    tracemalloc.start()
    try:
        assert_same(screend.screen(X, y, k=2, sigma=1), want, ignore=["name"])
        assert tracemalloc.get_traced_memory()[1] < dense.size * (12 if form == "backed" else 8) / 4
    finally:
        tracemalloc.stop()
    assert set(tmp_path.iterdir()) == files


def test_no_room_to_turn_x(problem, on_disk, monkeypatch, tmp_path):
    screend.screen(*problem)  # starts the server
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(screend.ScreendError, match="set TMPDIR"):
        screend.screen(on_disk("hdf5", problem[0], (7, 300)), problem[1])


def test_names_from_hdf5_are_text(diabetes, tmp_path):
    want = screend.screen(diabetes, "progression", k=2, covariates="age", exclude="tc", contrast={"bmi": 1})
    with h5py.File(tmp_path / "X.h5", "w") as file:
        file["X"], file["names"] = diabetes.to_numpy(), list(diabetes.columns)
        names = file["names"][:]
        keywords = {"k": 2, "covariates": names[:1], "exclude": b"tc", "contrast": {b"bmi": 1}}
        assert_same(screend.screen(file["X"], names[-1], names=file["names"], **keywords), want)
        assert_same(screend.screen(diabetes.set_axis(names, axis=1), "progression", **keywords), want)
