import socket
import subprocess
import threading
import time

import numpy as np
import pytest

import screend
from screend import _access
from screend._access import Access
from support import FlakyLink, assert_same, column_blocks


def refilled_buffer(X):
    buffer = np.empty((len(X), 10), order="F")
    for block in column_blocks(X, 10):
        buffer[:] = block
        yield buffer


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("form", [np.asarray, refilled_buffer])
def test_a_cut_connection_costs_one_push(problem, start_server, form):
    X, y = problem
    with FlakyLink(start_server().address, marks=[50_000, 130_000]) as link:
        result = screend.screen(form(X), y, sigma=1, one_pass=True, server=link.address)
    assert_same(result, screend.screen(X, y, sigma=1, one_pass=True))
    assert not link.marks
    assert X.nbytes < link.uploaded < X.nbytes + 2 * 35_000 + 10_000


@pytest.mark.usefixtures("small_blocks")
def test_an_iterator_survives_a_restart(problem, start_server, folder):
    X, y = problem
    flags = ("--listen", f"unix:{folder}/socket", "--state-dir", folder)
    server = start_server(*flags)
    restart = threading.Timer(0.2, start_server, flags)

    def blocks():
        yield from column_blocks(X[:, :150], 10)
        server.kill()
        restart.start()
        yield from column_blocks(X[:, 150:], 10)

    result = screend.screen(blocks(), y, sigma=1, server=server.address)
    restart.join()
    assert_same(result, screend.screen(X, y, sigma=1, one_pass=True))


def test_a_slow_iterator_is_not_taken_for_dead(problem, start_server, monkeypatch):
    monkeypatch.setattr("screend._connection._HEARTBEAT_SECONDS", 0.02)
    X, y = problem

    def blocks():
        yield X[:, :100]
        time.sleep(2.5)
        yield X[:, 100:]

    assert screend.screen(blocks(), y, server=start_server("--stall-timeout", "1s").address, retry_for=0).p == 300


def test_keepalive_goes_on_through_a_long_call(problem, monkeypatch):
    """The server here speaks only enough HTTP/2 to answer pings, and hangs up after the fifth."""
    options = dict(_access._CHANNEL_OPTIONS) | {"grpc.keepalive_time_ms": 100, "grpc.http2.bdp_probe": 0}
    monkeypatch.setattr(_access, "_CHANNEL_OPTIONS", tuple(options.items()))
    settings, ping, pings = 4, 6, []

    def serve():
        link, _ = listener.accept()
        link.settimeout(10)
        with link, link.makefile("rb") as frames:
            frames.read(24)  # the preface
            link.sendall(bytes([0, 0, 0, settings, 0, 0, 0, 0, 0]))
            while len(pings) < 5:
                header = frames.read(9)
                body = frames.read(int.from_bytes(header[:3]))
                if header[3] in (settings, ping) and not header[4]:
                    reply = body if header[3] == ping else b""
                    link.sendall(bytes([0, 0, len(reply), header[3], 1, 0, 0, 0, 0]) + reply)
                    pings.extend([body] * (header[3] == ping))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        with pytest.raises(screend.ScreendError, match="cannot reach"):
            screend.screen(*problem, server=f"127.0.0.1:{listener.getsockname()[1]}")
    assert len(pings) == 5


def test_patience_ends(problem, start_server, folder):
    server = start_server("--listen", f"unix:{folder}/socket")
    job = screend.Job.create(problem[1], server=server.address, retry_for=0.2)
    server.kill()
    with pytest.raises(screend.ScreendError, match=r"lost the server .*gave up after 0\.2 s"):
        job.status()
    with pytest.raises(screend.ScreendError, match="cannot reach a server"):
        screend.screen(*problem, server=server.address)


def test_a_busy_server_is_waited_for(problem, start_server):
    address = start_server("--max-jobs", "1").address
    other = screend.Job.create(problem[1], server=address)
    with pytest.raises(screend.ScreendError) as refusal:
        screend.screen(*problem, server=address, retry_for=0)
    assert refusal.value.reason == "SERVER_BUSY"
    threading.Timer(0.2, other.delete).start()
    assert screend.screen(*problem, server=address).p == 300


def test_tls_and_tokens(problem, start_server, tmp_path):
    cert, key, tokens = (str(tmp_path / name) for name in ("cert.pem", "key.pem", "tokens"))
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -days 1"
    names = ("-addext", "subjectAltName=IP:127.0.0.1")
    subprocess.run([*request.split(), *names, "-keyout", key, "-out", cert], check=True, capture_output=True)
    (tmp_path / "tokens").write_text(f"# ours\n{'a' * 32}\n")
    flags = ("--tls-cert", cert, "--tls-key", key, "--tls-client-ca", cert, "--token-file", tokens)
    tls = {"server": start_server(*flags).address, "tls_ca": cert, "tls_cert": cert, "tls_key": key}

    assert screend.screen(*problem, token="a" * 32, **tls) == screend.screen(*problem, token_file=tokens, **tls)
    with pytest.raises(screend.ScreendError) as refusal:
        screend.screen(*problem, token="b" * 32, **tls)
    assert refusal.value.reason == "UNAUTHENTICATED"
    with pytest.raises(screend.ScreendError, match="tls_ca"):
        screend.screen(*problem, server=tls["server"], token="a" * 32)


def test_a_token_does_not_leave_the_machine_in_clear_text():
    # Access only describes a connection; it opens none.
    with pytest.raises(screend.InputError, match="clear text"):
        Access("screend.invalid:7411", token="secret")
    assert "secret" not in repr(Access("screend.invalid:7411", token="secret", tls=True))
