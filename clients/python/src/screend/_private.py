"""The server that a process starts for itself when it is given none."""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from multiprocessing.util import Finalize
from pathlib import Path

from screend._access import Access
from screend._errors import ScreendError

_LONGEST_SOCKET_PATH = 100
_START_SECONDS = 60
_STOP_SECONDS = 2
# The server also reads its flags from the environment. Only these suit a private one.
_INHERITED = ("SCREEND_MAX_", "SCREEND_KERNEL")


def find_binary() -> str:
    bundled = Path(__file__).parent / "bin" / ("screend.exe" if os.name == "nt" else "screend")
    binary = os.environ.get("SCREEND_BINARY") or (str(bundled) if bundled.is_file() else shutil.which("screend"))
    if binary is None:
        raise ScreendError(
            "this installation has no screend server; set SCREEND_BINARY to one, put it on the PATH, or give server=",
            "UNAVAILABLE",
        )
    return binary


def _sweep_later(folder: Path) -> list[int]:
    """Has a shell remove the folder once the pipes returned are closed, since a Pool's workers are killed outright."""
    if os.name == "nt":
        return []
    theirs, ours = os.pipe()
    script = 'exec 3<&0; (read -r _ <&3; rm -rf -- "$0") &'
    with suppress(OSError):  # without a shell, only an orderly exit removes it
        quiet = subprocess.DEVNULL
        subprocess.run(
            ["/bin/sh", "-c", script, folder], stdin=theirs, stdout=quiet, stderr=quiet, start_new_session=True
        )
    os.close(theirs)
    return [ours]


def _allow_reading(server: int) -> None:
    """Where Yama is on, as in Ubuntu, a process's memory is closed even to its children. Elsewhere this fails."""
    set_ptracer = 0x59616D61
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(set_ptracer, *map(ctypes.c_ulong, (server, 0, 0, 0)))


class PrivateServer:
    """It stops when its standard input closes, which the system sees to however this process ends."""

    def __init__(self) -> None:
        binary = find_binary()
        self._folder = Path(tempfile.mkdtemp(prefix="screend-"))  # mode 0700
        flags, token = self._listening_flags()
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("SCREEND_") or k.startswith(_INHERITED)}
        held = _sweep_later(self._folder)
        try:
            self.process = subprocess.Popen(
                [binary, *flags, "--log-level", "error", "--exit-with-stdin"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                bufsize=0,
                pass_fds=held,
                env=inherited | {"SCREEND_PRIVATE": "true"},  # as a flag, it would stop an earlier release
                # Outside the terminal's or notebook's process group, Ctrl-C does not reach it.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            shutil.rmtree(self._folder, ignore_errors=True)
            raise ScreendError(f"cannot start the screend server: {error}", "UNAVAILABLE") from None
        finally:
            for pipe in held:
                os.close(pipe)
        _allow_reading(self.process.pid)
        # Unlike atexit, this also runs in multiprocessing's children, and never in a fork of its owner.
        self.stop = Finalize(None, self._stop, exitpriority=0)
        try:
            self.access = Access(self._await_address(binary), token, private=True)
        except BaseException:
            self.stop()
            raise

    def _listening_flags(self) -> tuple[list[str], str | None]:
        socket = self._folder / "socket"
        closed = os.name != "nt" and not self._folder.stat().st_mode & 0o077  # some file systems have no modes
        if closed and len(bytes(socket)) <= _LONGEST_SOCKET_PATH and not set("%?#") & set(str(socket)):
            return ["--listen", f"unix:{socket}"], None
        token, token_file = secrets.token_hex(32), self._folder / "token"
        token_file.write_text(token)
        return ["--listen", "127.0.0.1:0", "--token-file", str(token_file)], token

    def _await_address(self, binary: str) -> str:
        assert self.process.stdout is not None
        deadline = threading.Timer(_START_SECONDS, self.process.kill)
        deadline.start()
        try:
            with self.process.stdout as output:
                line = os.fsdecode(output.readline()).strip()
        finally:
            deadline.cancel()
        if not line.startswith("listening on "):
            raise ScreendError(f"the server {binary!r} did not start; its standard error says why", "UNAVAILABLE")
        return line.removeprefix("listening on ")

    def _stop(self) -> None:
        self._close_input()
        try:
            self.process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _close_input(self) -> None:
        assert self.process.stdin is not None
        self.process.stdin.close()

    def disown(self) -> None:
        """In a fork, whose copy of the pipe would keep the server alive after its owner."""
        self._close_input()
        self.process.returncode = 0


_lock = threading.Lock()
_server: PrivateServer | None = None


def private_access(unreachable: Access | None = None) -> Access:
    """The way to this process's server. One that has died, or was found unreachable, is replaced."""
    global _server
    with _lock:
        if _server is not None and (_server.process.poll() is not None or _server.access == unreachable):
            _server.stop()
            _server = None
        if _server is None:
            _server = PrivateServer()
        return _server.access


def _after_fork() -> None:
    global _lock, _server
    if _server is not None:
        _server.disown()
    _lock, _server = threading.Lock(), None


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_after_fork)
