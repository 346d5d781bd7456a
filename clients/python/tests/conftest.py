import json
import os
import subprocess
from contextlib import ExitStack
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pytest

from support import ROOT, Server

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(scope="session", autouse=True)
def _binaries(tmp_path_factory):
    for name in ("screend", "screenctl"):
        if not os.environ.get(variable := f"{name.upper()}_BINARY"):
            path = tmp_path_factory.mktemp("bin") / name
            subprocess.run(["go", "build", "-o", path, f"./cmd/{name}"], cwd=ROOT, check=True)
            os.environ[variable] = str(path)
        os.environ[variable] = str(os.path.realpath(os.environ[variable]))


@pytest.fixture
def diabetes():
    return pd.read_csv(ROOT / "examples/diabetes.csv")


@pytest.fixture
def problem():
    """Small whole numbers, which every type holds exactly."""
    random = np.random.default_rng(1)
    X = random.integers(0, 9, (60, 300)) * (random.random((60, 300)) < 0.6)
    return X.astype(float), X[:, 5] - 0.7 * X[:, 211] + random.normal(size=60)


@pytest.fixture
def cli(tmp_path):
    """The command line's answer, for a table or for a matrix and its response."""

    def run(X, y, *flags):
        if isinstance(X, pd.DataFrame):
            X.to_csv(tmp_path / "X.csv", index=False)
            data = ["X.csv", "--response", y]
        else:
            np.save(tmp_path / "X.npy", X)
            np.save(tmp_path / "y.npy", y)
            data = ["X.npy", "--y", "y.npy"]
        command = [os.environ["SCREENCTL_BINARY"], "run", *data, *flags, "--format", "json"]
        return json.loads(subprocess.check_output(command, cwd=tmp_path))

    return run


@pytest.fixture
def folder():
    """Short enough for a socket's path."""
    with TemporaryDirectory() as path:
        yield path


@pytest.fixture
def start_server():
    with ExitStack() as servers:
        yield lambda *flags: servers.enter_context(Server(*flags))


@pytest.fixture
def small_blocks(monkeypatch):
    """Makes a small matrix take many blocks, slabs and pushes, which it would not if read in place."""
    monkeypatch.setattr("screend._screen.run_in_place", lambda *_: None)
    for name, size in {
        "_matrix.BLOCK_BYTES": 4000,
        "_matrix.SLAB_BYTES": 20_000,
        "_matrix.TILE_ROWS": 7,
        "_sparse.BLOCK_BYTES": 4000,
        "_sparse.SLAB_ENTRIES": 1500,
        "_stored.SLAB_BYTES": 20_000,
        "_stored.SLAB_ENTRIES": 1500,
        "_sender.PUSH_BYTES": 30_000,
        "_sender.HELD_BYTES": 30_000,
    }.items():
        monkeypatch.setattr(f"screend.{name}", size)
