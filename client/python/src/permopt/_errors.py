"""The service's errors as exceptions."""

import re
from typing import Any

import grpc
from google.rpc import error_details_pb2, status_pb2

from permopt._events import Result


class Error(Exception):
    """A failure of the service, or of the way to it. The gRPC error, if any, is its __cause__."""


class FieldError(Error, ValueError):
    """A refused request. `field` is a path such as "constraints[2].expression.linear"."""

    def __init__(self, field: str, reason: str) -> None:
        super().__init__(field, reason)
        self.field, self.reason = field, reason

    def __str__(self) -> str:
        return f"{self.field}: {self.reason}"


class UnavailableError(Error, ConnectionError):
    """The service cannot be reached, does not answer in time, or is shutting down."""


class BusyError(Error):
    """A queue, a quota or the store is full, or the request is larger than the service accepts."""


class DeniedError(Error, PermissionError):
    """The token is missing or wrong, or does not allow the call."""


class NotFoundError(Error, LookupError):
    """The caller has no job of this id."""


class JobFailedError(Error):
    """A job could not go on. `result` holds what was known by then."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return self.result.error


_BY_CODE: dict[grpc.StatusCode, type[Error]] = {
    grpc.StatusCode.UNAVAILABLE: UnavailableError,
    grpc.StatusCode.DEADLINE_EXCEEDED: UnavailableError,
    grpc.StatusCode.RESOURCE_EXHAUSTED: BusyError,
    grpc.StatusCode.UNAUTHENTICATED: DeniedError,
    grpc.StatusCode.PERMISSION_DENIED: DeniedError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
}


def translate(error: grpc.RpcError, address: str) -> Error:
    """Return the exception for a failed call to an address."""
    trailers: Any = error.trailing_metadata() or ()
    for key, value in trailers:
        if key == "grpc-status-details-bin":
            for detail in status_pb2.Status.FromString(value).details:
                refusal = error_details_pb2.BadRequest()
                if detail.Unpack(refusal) and refusal.field_violations:
                    first = refusal.field_violations[0]
                    return FieldError(first.field, first.description)
    details = error.details() or error.code().name
    if error.code() is grpc.StatusCode.UNAVAILABLE and (cause := _why_unreached(details)):
        return UnavailableError(
            f"no permopt server answers at {address} ({cause}). Start one with `permopt serve`, "
            "or call permopt.solve(problem), which needs none"
        )
    return _BY_CODE.get(error.code(), Error)(details)


def _why_unreached(details: str) -> str | None:
    """Return the cause in plain words, if gRPC's text says that no connection was made. It has no code for that."""
    if re.search("resolution failed|errors resolving|lookup failed", details):
        return "the name is not known"
    if not re.search("failed to connect|all backends failing", details):
        return None
    if "refused" in details:
        return "connection refused"
    _, _, last = details.rpartition("last error: ")
    return re.sub(r"^[A-Z_]+: (ipv[46]|unix):\S+ ", "", last)
