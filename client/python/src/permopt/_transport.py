"""gRPC calls: credentials, several nodes, and trying again."""

import os
import random
import time
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import grpc
from google.protobuf.message import Message

from permopt._decode import decode
from permopt._errors import UnavailableError, translate
from permopt._events import Event, Result
from permopt._shield import relayed, shielded
from permopt.v1 import event_pb2

M = TypeVar("M", bound=Message)
File = str | os.PathLike[str]

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2
_CHANNEL_OPTIONS = (
    # Pings find a dead server while a queued job is silent.
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.ping_timeout_ms", 20_000),  # or else grpcio waits a minute for the answer
    ("grpc.http2.max_pings_without_data", 0),
    # gRPC's own backoff grows to two minutes, long after a restarted server is back.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000 * _LONGEST_PAUSE),
    ("grpc.lb_policy_name", "round_robin"),  # over all addresses of a name
    ("grpc.use_local_subchannel_pool", 1),
)


@dataclass(frozen=True)
class TLS:
    """PEM files for an encrypted connection.

    Attributes:
        ca: The authority that signed the server's certificate, if it is not a public one.
        certificate: The client's own, for a server that asks for one.
        key: That certificate's private key.
    """

    ca: File | None = None
    certificate: File | None = None
    key: File | None = None

    def _credentials(self) -> grpc.ChannelCredentials:
        if (self.certificate is None) != (self.key is None):
            raise ValueError("a client certificate and its key go together")
        files = self.ca, self.key, self.certificate
        return grpc.ssl_channel_credentials(*(None if f is None else Path(f).read_bytes() for f in files))


def _options(node: str) -> tuple[tuple[str, object], ...]:
    """Return a channel's options. A proxy that the environment names cannot reach this machine's own server."""
    return (*_CHANNEL_OPTIONS, ("grpc.enable_http_proxy", int(not node.startswith("127.0.0.1:"))))


class Outage:
    """A run of tries that found the service unavailable."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self.end()

    def end(self) -> None:
        self._since: float | None = None
        self._pause = _FIRST_PAUSE

    def endure(self, error: UnavailableError) -> None:
        """Wait before the next try, or raise the error if patience has run out."""
        self._since = self._since or time.monotonic()
        if time.monotonic() - self._since >= self._patience:
            raise error
        # The jitter keeps the watchers of a lost node from all coming back at once.
        time.sleep(random.uniform(self._pause / 2, self._pause))
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)


class Transport:
    """Calls one node of a service, and moves on to the next when that one is unavailable."""

    def __init__(self, address: str, tls: TLS | None, token: str | None, patience: float) -> None:
        if token and not (token.isascii() and token.isprintable()):
            raise ValueError("the token has a line break, or another character that it cannot have")
        nodes = [node.strip() for node in address.split(",")]
        if not all(nodes):
            raise ValueError(f"{address!r} is not an address, such as localhost:50051")
        self._channels = [
            grpc.secure_channel(node, tls._credentials(), _options(node))
            if tls
            else grpc.insecure_channel(node, _options(node))
            for node in nodes
        ]
        self._address = address
        self._current = random.randrange(len(nodes))
        self._metadata = (("authorization", f"Bearer {token}"),) if token else ()
        self.nodes, self.patience = len(nodes), patience

    def close(self) -> None:
        for channel in self._channels:
            channel.close()

    def _failure(self, error: grpc.RpcError, node: int) -> Exception:
        failure = translate(error, self._address)
        if isinstance(failure, UnavailableError):
            self._current = (node + 1) % self.nodes
        return failure

    def call(self, method: str, request: Message, response: type[M]) -> M:
        """Make one unary call."""
        node = self._current
        send = self._channels[node].unary_unary(
            f"/permopt.v1.{method}", type(request).SerializeToString, response.FromString
        )
        try:
            return shielded(lambda: send(request, metadata=self._metadata))
        except grpc.RpcError as error:
            raise self._failure(error, node) from error

    def insist(self, method: str, request: Message, response: type[M]) -> M:
        """Repeat an idempotent call while the service is unavailable."""
        outage = Outage(self.patience)
        while True:
            try:
                return self.call(method, request, response)
            except UnavailableError as error:
                outage.endure(error)

    def events(self, method: str, request: Message) -> Generator[Event, None, None]:
        """Yield a stream's events up to its result. Closing the generator ends the call."""
        node = self._current
        send = self._channels[node].unary_stream(
            f"/permopt.v1.{method}", type(request).SerializeToString, event_pb2.Event.FromString
        )
        try:
            with closing(relayed(lambda: send(request, metadata=self._metadata))) as messages:
                for event in map(decode, messages):
                    yield event
                    if isinstance(event, Result):
                        return
        except grpc.RpcError as error:
            raise self._failure(error, node) from error
