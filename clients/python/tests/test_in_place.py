"""Arrays that the private server reads where they lie."""

import os
import signal
import sys
import threading

import numpy as np
import pandas as pd
import pytest

import screend
from screend import _local, _private, _sender
from screend.local.v1 import local_pb2
from support import assert_same

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere every array is pushed")


@pytest.fixture
def pushes(monkeypatch):
    seen, send = [], _sender.Sender.send_features
    monkeypatch.setattr(_sender.Sender, "send_features", lambda *given: (seen.append(1), send(*given)))
    return seen


@pytest.fixture
def wide():
    random = np.random.default_rng(2)
    X = random.integers(0, 100, (50, 40_000)).astype(float)
    return X, (X[:, 5] - X[:, 31_000]) / 10 + random.normal(size=50)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", ">f8", "i1", "u1", "i4", "i8", "?"])
def test_types_in_either_order(wide, cli, pushes, order, dtype):
    X, y = wide
    X = np.asarray(X > 50 if dtype == "?" else X, dtype, order=order)
    assert_same(screend.screen(X, y, k=3, sigma=1), cli(X, y, "-k", "3", "--sigma", "1"))
    assert not pushes


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("rows", [slice(3, 47), slice(None, None, -1), slice(None, None, 2)])
@pytest.mark.parametrize("columns", [slice(2, 290), slice(None, None, -1), slice(1, None, 2)])
def test_views(problem, cli, pushes, order, rows, columns):
    X, y = np.asarray(problem[0], order=order)[rows, columns], problem[1][rows]
    assert_same(screend.screen(X, y, k=3), cli(X, y, "-k", "3"))
    assert bool(pushes) == (X.itemsize not in X.strides)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("left_out", [{}, {"exclude": ["g0", "g9", "g10"], "covariates": ["g7"]}])
def test_names_missing_cells_and_duplicates(wide, start_server, pushes, order, left_out):
    X, y = np.asarray(wide[0], order=order), wide[1]
    X[3, ::7], X[:, 39_999], X[:, 100] = np.nan, X[:, 5], 1
    frame = pd.DataFrame(X, copy=False).rename(columns="g{}".format)
    keywords = {"k": 3, "sigma": 1, "contrast": {"g5": 1, "g31000": 1}, **left_out}
    result = screend.screen(frame, y, **keywords)
    assert not pushes
    assert [d.name for c in result.coefficients for d in c.duplicates] == ["g39999"]
    assert_same(result, screend.screen(frame, y, **keywords, server=start_server().address), ignore=())
    X[4, 20_000] = np.inf
    with pytest.raises(screend.InputError, match=r'"g20000".* is infinite at sample 5'):
        screend.screen(X, y, names=frame.columns, **keywords)


def test_a_memmap_is_read_as_the_process_sees_it(problem, cli, pushes, tmp_path):
    X, y = problem
    np.save(tmp_path / "mapped.npy", X)
    view = np.load(tmp_path / "mapped.npy", mmap_mode="c")[:, 3:]
    view[:, 40] = y.round()
    result = screend.screen(view, y, k=2)
    assert (result.coefficients[0].name, pushes) == ("x40", [])
    assert_same(result, cli(view, y, "-k", "2"))


def test_what_cannot_be_read_is_pushed(problem, cli, pushes, monkeypatch):
    X, y = problem
    want = cli(X, y)
    assert_same(screend.screen(X.astype(np.longdouble), y), want)
    assert pushes
    assert screend.screen(X, y, names=[f"a\0{j}" for j in range(300)]).coefficients[0].name == "a\x005"
    pushes.clear()
    monkeypatch.setattr(screend, "__version__", "9.9.9")
    assert_same(screend.screen(X, y), want)
    assert pushes


@pytest.mark.parametrize("order", "CF")
def test_data_that_change_between_passes_are_refused(wide, order):
    X, y = np.asarray(wide[0], order=order), wide[1]
    done = threading.Event()

    def change():
        while not done.is_set():
            X[0, 20_000] += 1e-3

    (thread := threading.Thread(target=change)).start()
    try:
        with pytest.raises(screend.ScreendError, match="changed between passes"):  # noqa: PT012
            for _ in range(200):  # until the thread gets a turn at the right moment
                screend.screen(X, y, k=3, sigma=1, condition="column")
    finally:
        done.set()
        thread.join()


def test_progress_and_ctrl_c(problem, monkeypatch, capsys):
    X, y = problem
    endless, hear = np.broadcast_to(np.asfortranarray(X[:, :1]), (60, 1 << 36)), _local._Listener.hear

    def interrupt(listener, reply: local_pb2.RunResponse):
        hear(listener, reply)
        if reply.done:
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(_local._Listener, "hear", interrupt)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            screend.screen(endless, y, sigma=1, progress=True)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert "Pass 1" in capsys.readouterr().err
    monkeypatch.undo()
    assert screend.screen(X, y).coefficients[0].name == "x5"


def test_names_that_outgrow_a_message_are_pushed(pushes, monkeypatch):
    random = np.random.default_rng(5)
    X, names = random.normal(size=(30, 40_000)), [f"{j:0200}" for j in range(40_000)]
    monkeypatch.setenv("SCREEND_MAX_MESSAGE_SIZE", "4MiB")
    monkeypatch.setattr(_private, "_server", None)
    try:
        result = screend.screen(X, X[:, 7] + random.normal(size=30) / 9, k=1, sigma=1, names=names)
    finally:
        _private._server.stop()
    assert result.coefficients[0].name == names[7]
    assert pushes
