"""Runs screend and its peers in turn, and prints a Markdown table: run.py [GROUP ...]"""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from agreement import limits, require_baseline, require_limits, require_top_variant
from timing import BIN, HERE, Contestant, Timing, Word, cold, command, dataset, race, resident, serving

Row = tuple[str, str, str, str, str, str]
HEADER: Row = ("Work", "screend", "Peak memory", "Beside", "Ratio", "Target")
SIGMA = ("--sigma", "1")


def screenctl(*words: Word, **variables: str) -> Contestant:
    return command(BIN / "screenctl", "run", "--format", "json", *words, **variables)


def on_npy(folder: Path, *words: Word, **variables: str) -> Contestant:
    return screenctl(folder / "X.npy", "--y", folder / "y.npy", *words, **variables)


def baseline(folder: Path, task: str, k: int = 10) -> Contestant:
    return command(sys.executable, HERE / "peers/numpy_baseline.py", task, folder / "X.npy", folder / "y.npy", str(k))


def row(work: str, ours: Timing, peer: str, theirs: Timing, speed: float = 0, time: float = 0) -> Row:
    """A target is a least speed or a greatest time, as a multiple of the peer's."""
    ratio, target = ours.seconds / theirs.seconds, ""
    if speed:
        target = verdict(f"≥ {speed:g}", 1 / ratio >= speed)
    elif time:
        target = verdict(f"≤ {time:g}", ratio <= time)
    shown = f"{1 / ratio:.2f} × the speed" if speed else f"{ratio:.2f} × the time"
    memory = f"{ours.peak_mib:.0f} MiB" if ours.peak_mib else ""
    return work, f"{ours.seconds:.3f} s", memory, f"{peer}, {theirs.seconds:.3f} s", shown, target


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'missed'}"


def dense() -> Iterator[Row]:
    wide = dataset("wide")
    covariates = (
        "--y",
        wide / "covariates.csv",
        "--response",
        "y",
        "--covariates",
        ",".join(f"c{i}" for i in range(10)),
    )
    exact, numpy, one_pass, read, estimated, adjusted, omp = race(
        on_npy(wide, *SIGMA),
        baseline(wide, "screen"),
        on_npy(wide, *SIGMA, "--one-pass"),
        baseline(wide, "read"),
        on_npy(wide),
        screenctl(wide / "X.npy", *covariates, *SIGMA),
        on_npy(wide, *SIGMA, "--method", "omp", "-k", "50"),
    )
    for ours in (exact, one_pass, estimated):
        require_baseline(ours, numpy)
    yield row("1,000 × 250,000 float64, Fortran order", exact, "NumPy baseline", numpy, speed=3)
    yield row("The same, `--one-pass`", one_pass, "one bare X'y", read, time=1.6)
    yield row("The same, σ estimated", estimated, "our first row", exact, time=1.5)
    yield row("The same, 10 covariates", adjusted, "our first row", exact, time=2)
    yield row("The same, `--method omp -k 50`", omp, "our first row", exact, time=8)
    small = dataset("small_pages")
    ours, numpy = race(on_npy(small, *SIGMA), baseline(small, "screen"))
    require_baseline(ours, numpy)
    yield row("The same, cached in small pages", ours, "NumPy baseline", numpy, speed=2.2)
    for work, ours_run, k in (
        ("The same, k = 100", on_npy(wide, *SIGMA, "-k", "100"), 100),
        ("The same, row-major", on_npy(dataset("row_major"), *SIGMA), 10),
    ):
        ours, numpy = race(ours_run, baseline(wide, "screen", k))
        require_baseline(ours, numpy)
        yield row(work, ours, "NumPy baseline", numpy, speed=1.5)


def clients() -> Iterator[Row]:
    wide = dataset("wide")
    files, server = (wide / "X.npy", wide / "y.npy"), str(BIN / "screend")
    with ExitStack() as stack:
        python = stack.enter_context(resident(sys.executable, HERE / "clients/calls.py", *files, SCREEND_BINARY=server))
        runs = [*map(python, ("screend F", "numpy F", "screend C", "numpy C", "screend path")), on_npy(wide, *SIGMA)]
        library = stack.enter_context(TemporaryDirectory())
        install = [
            "R",
            "CMD",
            "INSTALL",
            "--no-configure",
            "--clean",
            f"--library={library}",
            str(HERE.parent / "clients/r"),
        ]
        if shutil.which("R") and not subprocess.run(install, capture_output=True).returncode:
            variables = {"SCREEND_BINARY": server, "R_LIBS": library + os.pathsep + os.environ.get("R_LIBS", "")}
            r = stack.enter_context(resident("Rscript", HERE / "clients/calls.R", *files, **variables))
            runs += r("matrix"), r("path")
        else:
            print("R is NOT measured: its package could not be installed (see docs/r.md).", file=sys.stderr)
        by_column, numpy, by_row, numpy_by_row, path, cli, *in_r = race(*runs)
    for ours in (by_column, by_row, path, *in_r):
        require_baseline(ours, numpy)
    yield row("From Python, 1,000 × 250,000 in memory, Fortran order", by_column, "NumPy baseline", numpy, speed=1.2)
    yield row("The same, row-major", by_row, "NumPy baseline", numpy_by_row, speed=1.2)
    yield row("The same, as a path", path, "`screenctl`", cli, time=1.2)
    if in_r:
        yield row("From R, in memory", in_r[0], "from Python", by_column, time=1.5)
        yield row("The same, as a path", in_r[1], "`screenctl`", cli, time=1.2)


def questions() -> Iterator[Row]:
    wide = dataset("wide")
    default, column, one_pass, threshold = race(
        on_npy(wide, *SIGMA),
        on_npy(wide, *SIGMA, "--condition", "column"),
        on_npy(wide, *SIGMA, "--one-pass"),
        on_npy(wide, *SIGMA, "--threshold", "5e-8"),
    )
    yield row("1,000 × 250,000, `--condition column`", column, "the default", default, time=1.5)
    yield row("The same, `--threshold 5e-8`", threshold, "`--one-pass`", one_pass, time=1)


def study(folder: Path, *words: Word) -> Contestant:
    covariates = ",".join(f"c{i}" for i in range(10))
    return screenctl(folder / "g.bed", "--y", folder / "g.pheno", "--covariates", covariates, "--response", *words)


def families() -> Iterator[Row]:
    folder = dataset("genotypes")
    default, empirical, binomial, cox = race(
        study(folder, "skewed"),
        study(folder, "skewed", "--family", "empirical"),
        study(folder, "sick", "--family", "binomial"),
        study(folder, "time", "--family", "cox", "--event", "died"),
    )
    yield row("10,000 × 200,000 genotypes, 10 covariates, `empirical`", empirical, "the default", default, time=1.6)
    yield row("The same, `binomial`", binomial, "the default", default, time=1.6)
    yield row("The same, `cox`", cox, "the default", default, time=2)


def genotypes() -> Iterator[Row]:
    prefix = dataset("genotypes") / "g"
    files: tuple[Word, ...] = (
        "--bfile",
        prefix,
        "--out",
        prefix,
        "--silent",
        "--threads",
        str(len(os.sched_getaffinity(0))),
    )
    ours, adjusted, assoc, glm = race(
        screenctl(prefix.with_suffix(".bed"), *SIGMA),
        study(prefix.parent, "skewed"),
        command("plink1.9", *files, "--assoc", "--allow-no-sex"),
        command("plink2", *files, "--glm", "allow-no-covars"),
    )
    require_top_variant(ours, prefix.with_suffix(".PHENO1.glm.linear"))
    yield row("10,000 × 200,000 genotypes", ours, "`plink1.9 --assoc`", assoc, speed=7)
    yield row("The same", ours, "`plink2 --glm`", glm, speed=3)
    yield row("The same, 10 covariates and σ estimated", adjusted, "`plink1.9 --assoc`, with none", assoc, speed=3)


def text() -> Iterator[Row]:
    folder = dataset("text")
    ours, arrow = race(
        screenctl(folder / "X.csv", "--y", folder / "y.npy", *SIGMA),
        command(sys.executable, HERE / "peers/pyarrow_read.py", folder / "X.csv"),
    )
    require_limits(ours, limits(on_npy(folder, *SIGMA)()))
    yield row("1 GB CSV, 106,000 × 1,000", ours, "`pyarrow.csv.read_csv`", arrow, time=1)


def parquet() -> Iterator[Row]:
    folder = dataset("parquet")
    tables = (screenctl(folder / name, "--y", folder / "y.npy", *SIGMA) for name in ("X.parquet", "parts"))
    whole, parts, npy = race(*tables, on_npy(folder, *SIGMA))
    for ours in (whole, parts):
        require_limits(ours, limits(npy))
    yield row("100,000 × 500 Parquet", whole, "the same as `.npy`", npy)
    yield row("The same, a folder of 100 parts", parts, "one file", whole, time=2)


def grpcload(*words: Word) -> Contestant:
    run = command(BIN / "grpcload", "send", *words)

    def with_server_memory() -> Timing:
        timing = run()
        return Timing(timing.seconds, timing.output.get("server_peak_mib", 0), timing.output)

    return with_server_memory


def grpc() -> Iterator[Row]:
    wide, screend = dataset("wide"), ("-screend", BIN / "screend")
    with (
        serving(BIN / "grpcload", "discard") as sink,
        serving(BIN / "screend", "--listen", "127.0.0.1:0", "--exit-with-stdin", "--log-level", "error") as server,
    ):
        ours, theirs = race(grpcload(*screend), grpcload("-server", sink))
        yield row("8 GB over gRPC from Go, one pass", ours, "a server that discards", theirs, speed=0.75)
        files = (wide / "X.npy", wide / "y.npy")
        ours, theirs = race(*(command(sys.executable, HERE / "python_sender.py", to, *files) for to in (server, sink)))
        work, seconds, _, *rest = row("2 GB over gRPC from Python", ours, "a server that discards", theirs, speed=0.75)
        yield work, seconds, "", rest[0], rest[1], rest[2]


def scale() -> Iterator[Row]:
    shape: tuple[Word, ...] = ("-screend", BIN / "screend", "-encoding", "int8", "-samples", "200", "-columns")
    large, small = race(grpcload(*shape, "100000000"), grpcload(*shape, "10000000"))
    yield row("100 million int8 columns, n = 200, over gRPC", large, "10 million", small, time=12)
    growth = large.peak_mib / small.peak_mib
    target = verdict("≤ 1.1, under 256 MiB", growth <= 1.1 and large.peak_mib < 256)
    yield (
        "Its server",
        "",
        f"{large.peak_mib:.0f} MiB",
        f"{small.peak_mib:.0f} MiB",
        f"{growth:.2f} × the memory",
        target,
    )


def extremes() -> Iterator[Row]:
    wide, tall = dataset("wide"), dataset("tall")
    usual = on_npy(wide, *SIGMA)
    for work, run in (
        ("Columns in rising order of score", on_npy(dataset("rising"), *SIGMA)),
        ("AVX2 kernels", on_npy(wide, *SIGMA, SCREEND_KERNEL="avx2")),
        ("Portable kernels", on_npy(wide, *SIGMA, SCREEND_KERNEL="portable")),
    ):
        ours, first = race(run, usual)
        yield row(work, ours, "our first row", first)
    ours, read = race(cold(wide / "X.npy", usual), cold(wide / "X.npy", baseline(wide, "read")))
    yield row("File read cold", ours, "one bare X'y, cold", read)
    ours, numpy = race(on_npy(tall, *SIGMA, "-k", "1000"), baseline(tall, "screen", 1000))
    require_baseline(ours, numpy)
    yield row("5,000 × 50,000, k = 1,000", ours, "NumPy baseline", numpy)
    if shutil.which("plink2"):
        ours, first = race(*(screenctl(dataset(name) / "g.bed", *SIGMA) for name in ("biobank", "genotypes")))
        yield row("500,000 × 20,000 genotypes", ours, "10,000 × 200,000, a fifth the size", first)


def main(names: list[str]) -> None:
    groups = {
        group.__name__: group
        for group in (dense, clients, questions, genotypes, families, text, parquet, grpc, scale, extremes)
    }
    if unknown := set(names) - set(groups):
        sys.exit(f"{', '.join(unknown)}: no such group; choose from {', '.join(groups)}")
    if not (shutil.which("plink1.9") and shutil.which("plink2")):
        print("Genotypes are NOT measured: install plink1.9 and plink2.", file=sys.stderr)
        groups["genotypes"] = groups["families"] = lambda: iter(())
    print("|", " | ".join(HEADER), "|\n" + "|---" * len(HEADER) + "|")
    for name in names or groups:
        for cells in groups[name]():
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
