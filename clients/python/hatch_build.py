"""Builds the screend server into the wheel, and puts its Go sources into the sdist."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The binary is static, so one wheel serves glibc and musl.
PLATFORM_TAGS = {
    ("linux", "amd64"): "manylinux2014_x86_64.musllinux_1_1_x86_64",
    ("linux", "arm64"): "manylinux2014_aarch64.musllinux_1_1_aarch64",
    ("darwin", "amd64"): "macosx_12_0_x86_64",
    ("darwin", "arm64"): "macosx_12_0_arm64",
    ("windows", "amd64"): "win_amd64",
    ("windows", "arm64"): "win_arm64",
}


class ServerHook(BuildHookInterface):  # type: ignore[type-arg]
    """An editable install builds nothing: it finds the server through SCREEND_BINARY or the PATH."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        self.module = root / "go" if (root / "go").is_dir() else root.parents[1]
        if not (self.module / "go.mod").is_file():
            raise RuntimeError("the server's sources are missing; build from a whole clone or from the sdist")
        if self.target_name == "sdist":
            self.add_sources(build_data["force_include"])
        else:
            self.add_server(build_data)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if hasattr(self, "scratch"):
            self.scratch.cleanup()

    def add_sources(self, files: dict[str, str]) -> None:
        paths = [self.module / name for name in ("go.mod", "go.sum", "LICENSE")]
        for folder in ("cmd/screend", "gen", "internal"):
            paths += (self.module / folder).rglob("*")
        for path in paths:
            inside = path.relative_to(self.module)
            if path.is_file() and "testdata" not in inside.parts and not path.name.endswith("_test.go"):
                files[str(path)] = f"go/{inside.as_posix()}"

    def add_server(self, build_data: dict[str, Any]) -> None:
        system, processor = self.go("env", "GOOS", "GOARCH").split()
        self.scratch = tempfile.TemporaryDirectory()
        binary = Path(self.scratch.name, "screend.exe" if system == "windows" else "screend")
        self.go("build", "-buildvcs=false", "-ldflags=-s -w", "-o", str(binary), "./cmd/screend")
        build_data["force_include"][str(binary)] = f"screend/bin/{binary.name}"
        build_data["force_include"][str(self.module / "LICENSE")] = "screend/LICENSE"
        build_data["pure_python"] = False
        if tag := PLATFORM_TAGS.get((system, processor)):
            build_data["tag"] = f"py3-none-{tag}"
        else:
            build_data["infer_tag"] = True

    def go(self, *arguments: str) -> str:
        if (go := shutil.which("go")) is None:
            raise RuntimeError("building screend needs Go on the PATH; install Go, or install a built wheel")
        environment = os.environ | {"CGO_ENABLED": "0"}
        return subprocess.check_output([go, *arguments], cwd=self.module, env=environment, text=True)
