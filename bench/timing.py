"""Runs commands in turn, and takes medians. It imports little, as a child's peak memory starts from its parent's."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
BIN = HERE.parent / "bin"
DATA = Path(os.environ.get("BENCH_DATA", HERE / "data"))
ROUNDS = 5

Word = str | Path


@dataclass
class Timing:
    seconds: float
    peak_mib: float
    output: Any  # what the command printed, as JSON


Contestant = Callable[[], Timing]


def dataset(name: str) -> Path:
    """The folder of a data set, which is written on first use."""
    folder = DATA / name
    if not (folder / "ready").exists():
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run([sys.executable, HERE / "datasets.py", name, folder], check=True)
        os.sync()
        (folder / "ready").touch()
    return folder


def environment(variables: dict[str, str]) -> dict[str, str]:
    # OpenBLAS is at its best when nothing overrides its own choices.
    return {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")} | variables


def command(*words: Word, **variables: str) -> Contestant:
    """Times the whole command, unless it prints its own "seconds"."""
    env = environment(variables)

    def run() -> Timing:
        began = time.perf_counter()
        with subprocess.Popen(words, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
            printed = child.stdout.read().decode() if child.stdout else ""
            _, status, usage = os.wait4(child.pid, 0)
            seconds, child.returncode = time.perf_counter() - began, status
        if status:
            sys.exit(f"{words} failed:\n{printed}")
        output = json.JSONDecoder().raw_decode(printed, printed.index("{"))[0] if "{" in printed else {}
        return Timing(output.get("seconds", seconds), usage.ru_maxrss / 1024, output)

    return run


def race(*contestants: Contestant) -> list[Timing]:
    """Each one's median time and greatest memory, over rounds in turn, after one that fills the page cache."""
    rounds = [[run() for run in contestants] for _ in range(1 + ROUNDS)][1:]
    return [
        Timing(statistics.median(t.seconds for t in runs), max(t.peak_mib for t in runs), runs[-1].output)
        for runs in zip(*rounds, strict=True)
    ]


@contextmanager
def serving(*words: Word) -> Iterator[str]:
    """The address of a server that stops when its standard input closes."""
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
        yield server.stdout.readline().split()[-1] if server.stdout else ""


@contextmanager
def resident(*words: Word, **variables: str) -> Iterator[Callable[[str], Contestant]]:
    """Contestants in one process, which loads its data once and answers each line with a line of JSON."""
    pipe = subprocess.PIPE
    with subprocess.Popen(words, env=environment(variables), stdin=pipe, stdout=pipe, text=True) as child:

        def run(task: str) -> Timing:
            print(task, file=child.stdin, flush=True)
            output = json.loads((child.stdout and child.stdout.readline()) or sys.exit(f"{words} failed"))
            return Timing(output["seconds"], 0, output)

        yield lambda task: partial(run, task)


def cold(path: Path, run: Contestant) -> Contestant:
    """The same, with a file dropped from the page cache first."""

    def run_cold() -> Timing:
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        return run()

    return run_cold
