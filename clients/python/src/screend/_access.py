"""The keywords that say how to reach a server, and the channel that they describe."""

import ipaddress
import re
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TypedDict

import grpc

from screend._errors import option_error

File = str | PathLike[str]

_CHANNEL_OPTIONS = (
    ("grpc.max_receive_message_length", 256 << 20),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.keepalive_timeout_ms", 60_000),
    # By default the pings stop after two with no data between, as during a long FinishPass.
    ("grpc.http2.max_pings_without_data", 0),
    # gRPC would keep copies of what it sends, in case it has to retry.
    ("grpc.enable_retries", 0),
    # A shared connection would inherit an earlier call's backoff.
    ("grpc.use_local_subchannel_pool", 1),
)


class AccessKeywords(TypedDict, total=False):
    """`screen` describes each."""

    server: str | None
    token: str | None
    token_file: File | None
    tls: bool
    tls_ca: File | None
    tls_cert: File | None
    tls_key: File | None
    insecure: bool
    retry_for: float


@dataclass(frozen=True)
class Access:
    server: str
    token: str | None = field(default=None, repr=False)
    token_file: File | None = None
    tls: bool = False
    tls_ca: File | None = None
    tls_cert: File | None = None
    tls_key: File | None = None
    insecure: bool = False
    retry_for: float = 120
    private: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.server, str) or not re.fullmatch(r"unix:.+|[^/]+:\d+", self.server):
            raise option_error(f"server is {self.server!r}; write HOST:PORT, as in 127.0.0.1:7411, or unix:PATH")
        if self.token is not None and self.token_file is not None:
            raise option_error("token and token_file are both given; keep one")
        if (self.tls_cert is None) != (self.tls_key is None):
            raise option_error("a client certificate needs both tls_cert and tls_key")
        if not self.retry_for >= 0:
            raise option_error(f"retry_for is {self.retry_for!r}; give seconds, at least 0")
        if (self.token or self.token_file) and not (self.encrypted or self.local or self.insecure):
            raise option_error(
                f"the token would travel to {self.server} in clear text; "
                "add tls=True or tls_ca, or insecure=True if the network is trusted"
            )

    @property
    def encrypted(self) -> bool:
        return bool(self.tls or self.tls_ca or self.tls_cert)

    @property
    def local(self) -> bool:
        host = self.server.rpartition(":")[0].strip("[]")
        try:
            return ipaddress.ip_address(host).is_loopback
        except ValueError:
            return self.server.startswith("unix:") or host.lower() == "localhost"

    def metadata(self) -> tuple[tuple[str, str], ...]:
        token = self.token
        if self.token_file is not None:
            lines = map(str.strip, _read("token_file", self.token_file).decode("utf-8-sig", "replace").splitlines())
            token = next((line.split()[0] for line in lines if line and not line.startswith("#")), "")
        if token is None:
            return ()
        if not re.fullmatch(r"[!-~]+", token := token.strip()):
            raise option_error("the token is empty or malformed; it must be printable ASCII without spaces")
        return (("authorization", f"Bearer {token}"),)

    def channel(self) -> grpc.Channel:
        options: list[tuple[str, int | str]] = [*_CHANNEL_OPTIONS, ("grpc.enable_http_proxy", int(not self.local))]
        if self.server.startswith("unix:"):
            options.append(("grpc.default_authority", "localhost"))
        if not self.encrypted:
            return grpc.insecure_channel(self.server, options)
        files = {"tls_ca": self.tls_ca, "tls_key": self.tls_key, "tls_cert": self.tls_cert}
        pems = (None if path is None else _read(keyword, path) for keyword, path in files.items())
        return grpc.secure_channel(self.server, grpc.ssl_channel_credentials(*pems), options)


def _read(keyword: str, path: File) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise option_error(f"cannot read {keyword}: {error}") from None
