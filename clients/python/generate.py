"""Regenerates src/screend/v1 and local/v1 from the .proto files, with the generators that the dev extra pins."""

import subprocess
import sys
import sysconfig
from pathlib import Path

HERE = Path(__file__).resolve().parent
PLUGINS = Path(sysconfig.get_path("scripts"))

subprocess.run(
    [
        *(sys.executable, "-m", "grpc_tools.protoc", f"--proto_path={HERE.parents[1] / 'proto'}"),
        *(f"--plugin={name}={PLUGINS / name}" for name in ("protoc-gen-mypy", "protoc-gen-mypy_grpc")),
        *(f"--{kind}_out=src" for kind in ("python", "grpc_python")),
        *(f"--{kind}_out=quiet:src" for kind in ("mypy", "mypy_grpc")),
        "screend/v1/screend.proto",
        "screend/local/v1/local.proto",
    ],
    cwd=HERE,
    check=True,
)
