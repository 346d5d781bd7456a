import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

import screend
from screend import _private

PRELUDE = """
import os, signal, sys, time
import numpy as np, screend
from screend import _private

def call():
    screend.screen(np.eye(9), np.arange(9), k=1, sigma=1)
    return _private._server.process.pid
"""


@contextmanager
def python(script, folder):
    """A process in a group of its own, with folder for its temporary files."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"TMPDIR": str(folder), "SCREEND_TLS_CERT": "meant-for-another-server"}
    command = [sys.executable, "-u", "-c", PRELUDE + script]
    with subprocess.Popen(command, env=environment, start_new_session=True, **pipes) as process:
        try:
            yield process
        except BaseException:
            process.kill()
            raise


def assert_ends(pid):
    deadline = time.monotonic() + 30
    with suppress(psutil.NoSuchProcess):
        while psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.02)


def test_it_is_private_reused_and_replaced(problem):
    want = screend.screen(*problem)
    first = _private._server
    assert Path(first.access.server.removeprefix("unix:")).parent.stat().st_mode & 0o777 == 0o700
    screend.screen(*problem)
    assert _private._server is first
    first.process.kill()
    assert screend.screen(*problem).coefficients[0].name == want.coefficients[0].name
    assert _private._server is not first


def test_its_death_during_a_call_is_an_error(problem):
    X, y = problem

    def blocks():
        _private._server.process.kill()
        _private._server.process.wait()
        yield X

    with pytest.raises(screend.ScreendError, match="private server has stopped"):
        screend.screen(blocks, y)


@pytest.mark.parametrize("depth", ["short", "too-long-for-a-socket" * 6])
def test_a_normal_exit_leaves_nothing(folder, depth):
    (temporary := Path(folder, depth)).mkdir()
    with python("print(call())", temporary) as process:
        server = int(process.stdout.readline())
    assert process.returncode == 0
    assert not psutil.pid_exists(server)
    assert not list(temporary.iterdir())


def test_it_survives_ctrl_c(folder):
    script = """
before = call()
try:
    os.killpg(0, signal.SIGINT)
    time.sleep(30)
except KeyboardInterrupt:
    time.sleep(0.2)
    print(call() == before)
"""
    with python("signal.signal(signal.SIGINT, signal.default_int_handler)" + script, folder) as process:
        assert process.stdout.read() == "True\n"


def test_it_dies_with_python_even_if_a_fork_lives_on(folder):
    with python("server = call()\nif not os.fork(): print(server)\nsys.stdin.read()", folder) as process:
        server = int(process.stdout.readline())
        process.send_signal(signal.SIGKILL)
        assert_ends(server)


def test_forks_get_their_own(folder):
    script = """
import multiprocessing
context = multiprocessing.get_context("fork")
print(call())
child = context.Process(target=lambda: print(call()))
child.start()
child.join(60)
child.kill()
print(call())
"""
    with python(script, folder) as process:
        before, child, after = map(int, process.stdout.read().split())
    assert before == after != child
    assert not list(Path(folder).iterdir())


@pytest.mark.parametrize("setting", [None, "1"])
def test_a_block_function_may_fork_workers_that_call_us(folder, monkeypatch, setting):
    script = """
import faulthandler, multiprocessing
from screend import _link
faulthandler.dump_traceback_later(100, exit=True)
X = np.random.default_rng(0).normal(size=(200, 3000))

def blocks():
    for start in range(0, 3000, 1000):
        yield X[:, start : start + 1000]
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert not _link._open  # so the worker has no connection of ours
            pool.apply(call)

forked = screend.screen(blocks, X[:, 2500] + X[:, 1], k=2, sigma=1, one_pass=True, retry_for=0)
print(forked.p, sorted(c.name for c in forked.coefficients))
"""
    if setting:
        monkeypatch.setenv("GRPC_ENABLE_FORK_SUPPORT", setting)
    with python(script, folder) as process:
        assert process.stdout.read() == "3000 ['x1', 'x2500']\n"
    assert process.returncode == 0
    deadline = time.monotonic() + 30
    while list(Path(folder).iterdir()):  # the workers were killed, so their folders go a moment later
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_server_that_cannot_start(monkeypatch, tmp_path):
    for binary, message in ((tmp_path / "absent", "cannot start"), ("false", "did not start")):
        monkeypatch.setenv("SCREEND_BINARY", str(binary))
        with pytest.raises(screend.ScreendError, match=message):
            _private.PrivateServer()
