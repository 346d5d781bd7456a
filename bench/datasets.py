"""Writes one seeded data set into a folder: datasets.py NAME FOLDER"""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from numpy.typing import NDArray

Array = NDArray[np.float64]


def problem(samples: int, columns: int) -> tuple[Array, Array]:
    """Gaussian columns in Fortran order, and a response with five signals and noise of σ = 1."""
    random = np.random.default_rng(2014)
    X = random.standard_normal((columns, samples)).T
    signals = random.choice(columns, 5, replace=False)
    return X, X[:, signals].sum(axis=1) * 7 / samples**0.5 + random.standard_normal(samples)


def save(folder: Path, X: Array, y: Array) -> None:
    np.save(folder / "X.npy", X)
    np.save(folder / "y.npy", y)


def wide(folder: Path) -> None:
    X, y = problem(1000, 250_000)
    save(folder, X, y)
    covariates = np.random.default_rng(1).standard_normal((10, len(y)))
    table = {"y": y} | {f"c{i}": values for i, values in enumerate(covariates)}
    pyarrow.csv.write_csv(pa.table(table), folder / "covariates.csv")


def small_pages(folder: Path) -> None:
    """The wide matrix written through a memmap, which leaves it cached in small pages."""
    X, y = problem(1000, 250_000)
    mapped = np.lib.format.open_memmap(folder / "X.npy", "w+", X.dtype, X.shape, fortran_order=True)
    mapped[:] = X
    mapped.flush()
    np.save(folder / "y.npy", y)


def row_major(folder: Path) -> None:
    X, y = problem(1000, 250_000)
    save(folder, np.ascontiguousarray(X), y)


def rising(folder: Path) -> None:
    """The wide matrix with its columns in rising order of score, so that each one enters the heap."""
    X, y = problem(1000, 250_000)
    save(folder, np.asfortranarray(X[:, np.argsort(np.abs(X.T @ (y - y.mean())) / X.std(axis=0))]), y)


def tall(folder: Path) -> None:
    save(folder, *problem(5000, 50_000))


def text(folder: Path) -> None:
    """About 1 GB with samples in rows, in a shape that suits pyarrow, and the same numbers as .npy."""
    X, y = problem(106_000, 1000)
    X = np.asfortranarray(X.round(6))
    save(folder, X, y)
    pyarrow.csv.write_csv(pa.table({f"x{j}": X[:, j] for j in range(X.shape[1])}), folder / "X.csv")


def parquet(folder: Path) -> None:
    """One table as pyarrow writes it by default, whole and in 100 parts, and the same numbers as .npy."""
    X, y = problem(100_000, 500)
    save(folder, X, y)
    table = pa.table({f"x{j}": X[:, j] for j in range(X.shape[1])})
    pyarrow.parquet.write_table(table, folder / "X.parquet")
    (folder / "parts").mkdir(exist_ok=True)
    for part in range(100):
        pyarrow.parquet.write_table(table.slice(1000 * part, 1000), folder / f"parts/part.{part}.parquet")


def outcomes(folder: Path, samples: int) -> None:
    """Ten covariates, and responses that depend on them alone: skewed, case/control (1 or 2) and survival."""
    random = np.random.default_rng(13)
    covariates = random.standard_normal((10, samples))
    linear = covariates.sum(axis=0) / 6
    time, censored = random.exponential(np.exp(-linear)), random.exponential(0.3, samples)
    table = {f"c{i}": values for i, values in enumerate(covariates)} | {
        "skewed": linear + random.lognormal(size=samples),
        "sick": 1 + (random.logistic(size=samples) < linear - 2),
        "time": np.minimum(time, censored),
        "died": 1 + (time < censored),
    }
    ids = [" ".join(line.split()[:2]) for line in (folder / "g.fam").read_text().splitlines()]
    rows = (" ".join([id_, *map("{:.8g}".format, row)]) for id_, *row in zip(ids, *table.values(), strict=True))
    (folder / "g.pheno").write_text("\n".join([" ".join(["#FID IID", *table]), *rows, ""]))


def genotypes(samples: int, variants: int) -> Callable[[Path], None]:
    def write(folder: Path) -> None:
        dummy = ["--dummy", str(samples), str(variants), "0.01", "scalar-pheno", "--seed", "1"]
        subprocess.run(["plink2", *dummy, "--make-bed", "--silent", "--out", folder / "g"], check=True)
        outcomes(folder, samples)

    return write


WRITERS = {writer.__name__: writer for writer in (wide, small_pages, row_major, rising, tall, text, parquet)} | {
    "genotypes": genotypes(10_000, 200_000),
    "biobank": genotypes(500_000, 20_000),
}

if __name__ == "__main__":
    WRITERS[sys.argv[1]](Path(sys.argv[2]))
