"""How the Python examples connect, and how they explain a call that failed."""

import grpc
from google.protobuf import empty_pb2, unknown_fields


def connect(address: str) -> grpc.Channel:
    return grpc.insecure_channel(address, options=[
        # gRPC would otherwise fail a call whose answer is over 4 MiB, after its script has run.
        ("grpc.max_receive_message_length", -1),
        # Only pings reveal a daemon that is frozen or cut off.
        ("grpc.keepalive_time_ms", 10_000),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.enable_http_proxy", 0),
    ])


def _fields(message: bytes, number: int) -> list[bytes]:
    parsed = unknown_fields.UnknownFieldSet(empty_pb2.Empty.FromString(message))
    return [field.data for field in parsed if field.field_number == number]


def was_refused(failure: grpc.RpcError) -> bool:
    """Whether the daemon guarantees that the call had no effect.

    This looks for a google.rpc.ErrorInfo. The package grpcio-status can do that for you.
    """
    status = dict(failure.trailing_metadata() or ()).get("grpc-status-details-bin", b"")
    return any(_fields(detail, 1) == [b"type.googleapis.com/google.rpc.ErrorInfo"] and
               (_fields(info, 1), _fields(info, 2)) == ([b"REFUSED"], [b"tcleval"])
               for detail in _fields(status, 3) for info in _fields(detail, 2))


def explain(failure: grpc.RpcError) -> str:
    return str(failure.details()) + ("" if was_refused(failure) else " (the call may have run)")
