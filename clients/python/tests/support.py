import os
import socket
import subprocess
import threading
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import screend

ROOT = Path(__file__).resolve().parents[3]
SELECTIONS = [
    {"method": "screen", "k": 4},
    {"method": "screen-lasso", "k": 8, "lambda_": 4},
    {"method": "screen-nnls", "k": 6},
    {"method": "omp", "k": 3},
    {"method": "lasso", "lambda_": 5},
    {"method": "nnls"},
]
QUESTIONS = [
    {"k": 3, "condition": "column"},
    {"threshold": 0.001},
    {"k": 3, "contrast": {"x5": 1, "x21": -0.5}},
    {"k": 3, "method": "omp", "contrast": [{"x5": 1, "x21": 1}, {"x0": 1}, {"x21": 2}]},
    {"k": 3, "family": "empirical"},
    {"k": 3, "weights": "w", "randomize": 0.25, "seed": 1},
    {"k": 3, "family": "binomial"},
    {"threshold": 0.001, "family": "binomial"},
    {"k": 3, "family": "cox", "event": "died", "condition": "column"},
]


def study_of(question):
    """Features x0 to x39, then age, a response y that suits the question, and any weights or event that it names."""
    random = np.random.default_rng(4)
    table = pd.DataFrame(random.normal(size=(200, 40))).add_prefix("x").assign(age=random.normal(size=200))
    y = table["x5"] - table["x21"] + table["age"] / 2 + random.normal(size=200)
    table["y"] = {"binomial": (y > 0.5).astype(int), "cox": np.exp(-y)}.get(question.get("family"), y)
    if "weights" in question:
        table["w"] = random.integers(0, 4, 200)
    if "event" in question:
        table["died"] = random.integers(0, 2, 200)
    return table


def flags_of(keywords):
    for keyword, value in keywords.items():
        flag = "-k" if keyword == "k" else "--" + keyword.strip("_").replace("_", "-")
        if keyword == "contrast":
            for terms in value if isinstance(value, list) else [value]:
                yield from (flag, ",".join(f"{name}={weight}" for name, weight in terms.items()))
        else:
            yield from [flag] if value is True else [f"--no-{keyword}"] if value is False else [flag, str(value)]


def assert_same(result, expected, ignore=("warnings", "warning_codes")):
    """Compares a result with another, or with the command line's JSON, field by field."""
    expected = asdict(expected) if isinstance(expected, screend.Result) else expected
    assert expected["coefficients"]
    _compare(asdict(result), expected, ignore, "result")


def _compare(got, want, ignore, place):
    if isinstance(want, dict):
        got, want = ({k.rstrip("_"): v for k, v in each.items() if v is not None} for each in (got, want))
        assert got.keys() == want.keys(), place
        for key in want.keys() - set(ignore):
            _compare(got[key], want[key], ignore, f"{place}.{key}")
    elif isinstance(want, list | tuple):
        for position, pair in enumerate(zip(got, want, strict=True)):
            _compare(*pair, ignore, f"{place}[{position}]")
    elif isinstance(got, float):
        assert got == pytest.approx(float(want), rel=1e-7, abs=0), place
    else:
        assert got == want, place


def column_blocks(X, width=70):
    return (X[:, start : start + width] for start in range(0, X.shape[1], width))


class Server:
    def __init__(self, *flags):
        listen = () if "--listen" in flags else ("--listen", "127.0.0.1:0")
        command = [os.environ["SCREEND_BINARY"], *listen, *flags, "--log-level", "error", "--exit-with-stdin"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.address = self._process.stdout.readline().removeprefix("listening on ").strip()
        assert self.address

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def kill(self):
        if self._process.returncode is None:
            self._process.kill()
            self._process.communicate()


class FlakyLink:
    """Forwards to a server on loopback, and cuts the connection each time the upload passes one of the marks."""

    def __init__(self, address, marks):
        self.marks, self.uploaded = list(marks), 0
        self._port = int(address.rpartition(":")[2])
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                server = socket.create_connection(("127.0.0.1", self._port))
                for ends in ((client, server, True), (server, client, False)):
                    threading.Thread(target=self._forward, args=ends, daemon=True).start()

    def _forward(self, source, sink, upward):
        with suppress(OSError):
            while data := source.recv(4096):
                self.uploaded += upward * len(data)
                if upward and self.marks and self.uploaded > self.marks[0]:
                    del self.marks[0]
                    break
                sink.sendall(data)
        for end in (source, sink):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
        source.close()
