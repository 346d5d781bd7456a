"""Recognises the library that X comes from, and wraps it as a Matrix without copying it."""

from typing import Any

import numpy as np

from screend._errors import InputError, option_error
from screend._matrix import Array, Matrix, is_a, text_of
from screend._sparse import Sparse
from screend._stored import Stored, StoredCsc, StoredCsr
from screend._tables import ArrowTable, PandasTable, PolarsTable
from screend._tensors import array_of, is_tensor

_FORMS = (
    "give an array or tensor, a pandas, Polars or Arrow table, a sparse matrix, an AnnData, an xarray DataArray, "
    "a Dask array, or a function that returns blocks of columns"
)


def as_table(X: Any) -> Matrix | None:
    if is_a(X, "pandas", "DataFrame"):
        return PandasTable(X)
    if is_a(X, "polars", "DataFrame"):
        return PolarsTable(X)
    if is_a(X, "pyarrow", "Table", "RecordBatch"):
        return ArrowTable(X)
    return None


def as_matrix(X: Any, layer: str | None = None) -> Matrix:
    """A vector is one column."""
    if is_a(X, "anndata", "AnnData"):
        return _from_anndata(X, layer)
    if layer is not None:
        raise option_error(f"layer names a layer of an AnnData, but X is a {type(X).__name__}; leave it out")
    if is_a(X, "anndata", "Raw"):
        raise InputError("X is the raw part of an AnnData; give X.raw.to_adata()")
    if is_a(X, "xarray", "DataArray"):
        return _from_xarray(X)
    if is_a(X, "pandas", "Series") or is_a(X, "polars", "Series"):
        X = X.to_frame()
    if table := as_table(X):
        return table
    if is_a(X, "scipy.sparse", "spmatrix", "sparray"):
        return Sparse(X)
    if is_a(X, "anndata.abc", "CSRDataset", "CSCDataset"):
        return StoredCsr(X) if X.format == "csr" else StoredCsc(X)
    if is_a(X, "h5py", "Dataset") or is_a(X, "zarr", "Array"):
        return _stored(X, X.chunks)
    return _from_array(X)


def _from_array(X: Any) -> Matrix:
    if is_a(X, "dask.array", "Array") and (X.ndim != 2 or np.isnan(X.shape).any()):
        raise InputError(f"X has the shape {X.shape}; give a matrix, after X.compute_chunk_sizes() if a size is nan")
    if is_tensor(X):
        X = array_of(X, "X")
    elif isinstance(X, list | tuple):
        if any(np.ndim(row) > 1 for row in X[:1]):
            raise InputError("X is a list of blocks; give a function that returns it, as in lambda: blocks")
        X = np.array(X, dtype=object)
    elif not all(hasattr(X, attribute) for attribute in ("dtype", "shape", "__getitem__")):
        if not hasattr(X, "__array__") or hasattr(X, "columns") or is_a(X, "xarray", "Dataset"):
            raise InputError(f"X is a {type(X).__name__}; {_FORMS}")
        X = np.asarray(X)
    return Array(np.asanyarray(X)[:, None] if len(X.shape) == 1 else X)


def _stored(X: Any, chunks: Any) -> Matrix:
    return Stored(X, chunks) if len(X.shape) == 2 and X.dtype.kind in "biuf" else _from_array(X)


def _from_anndata(data: Any, layer: str | None) -> Matrix:
    layers = [name for name in data.layers if name is not None]
    values = data.X if layer is None else data.layers[layer] if layer in layers else None
    if values is None:
        lacks = "X" if layer is None else f"layer {layer!r}"
        raise option_error(f"the AnnData has no {lacks}; its layers, for layer=, are {layers}")
    matrix = as_matrix(values)
    matrix.names, matrix.index = [text_of(name) for name in data.var_names], data.obs_names
    matrix.annotations = {text_of(name): data.obs[name] for name in data.obs.columns}
    return matrix


def _from_xarray(array: Any) -> Matrix:
    """Samples lie along the first dimension."""
    if array.ndim not in (1, 2):
        raise InputError(f"X has the dimensions {array.dims}; give two, with the samples along the first")
    # Asking for the data of a variable that is still in its file would load them whole.
    if array.chunks is None and not getattr(array.variable, "_in_memory", True):
        chunks = array.encoding.get("preferred_chunks", {})
        matrix = _stored(array.variable, [chunks[dim] for dim in array.dims] if {*array.dims} <= {*chunks} else None)
    else:
        matrix = as_matrix(array.data)
    matrix.index = array.indexes.get(array.dims[0])
    if array.ndim == 2 and array.dims[1] in array.indexes:
        matrix.names = [text_of(label) for label in array.indexes[array.dims[1]]]
    matrix.annotations = {text_of(name): each for name, each in array.coords.items() if each.dims == array.dims[:1]}
    return matrix
