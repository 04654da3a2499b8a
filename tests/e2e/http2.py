"""A client below the level of gRPC, for what a real one would never do."""

import ctypes
import socket
import struct

from tests.e2e.service import MIB, TIMEOUT

DATA, HEADERS, SETTINGS, PING, WINDOW_UPDATE = 0, 1, 4, 6, 8


class RawConnection:
    """Speaks just enough HTTP/2 to start calls, and to leave their requests unfinished."""

    def __init__(self, address):
        host, port = address.split(":")
        self.socket = socket.create_connection((host, int(port)), TIMEOUT)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n")
        self.send(SETTINGS, 0, b"")
        self.send(WINDOW_UPDATE, 0, struct.pack(">I", 100 * MIB))
        self.reader = self.socket.makefile("rb")
        self.stream = -1

    def send(self, kind, stream, payload, flags=0):
        self.socket.sendall(struct.pack(">I", len(payload))[1:] +
                            struct.pack(">BBI", kind, flags, stream) + payload)

    def call(self, path, data, headers=(), ends=False):
        self.stream += 2
        fields = {":method": "POST", ":scheme": "http", ":path": path, ":authority": "x",
                  "content-type": "application/grpc", "te": "trailers", **dict(headers)}
        self.send(HEADERS, self.stream, b"".join(
            b"\0%c%b%c%b" % (len(name), name.encode(), len(value), value.encode())
            for name, value in fields.items()), flags=4)
        self.send(DATA, self.stream, data, flags=ends)

    def read_until(self, wanted):
        """Returns the payload of the next frame of that kind."""
        while True:
            header = self.reader.read(9)
            payload = self.reader.read(int.from_bytes(header[:3], "big"))
            if header[3] == wanted:
                return payload

    def flush(self):
        """Waits until the daemon has read all that was sent."""
        self.send(PING, 0, b"flushing")
        while self.read_until(PING) != b"flushing":
            pass

    def go_silent(self):
        """Makes the kernel drop every packet for this socket, as if its machine had gone."""
        attach_filter, return_constant = 26, 6
        program = ctypes.create_string_buffer(struct.pack("HBBI", return_constant, 0, 0, 0))
        self.socket.setsockopt(socket.SOL_SOCKET, attach_filter,
                               struct.pack("HP", 1, ctypes.addressof(program)))

    def close(self):
        self.reader.close()
        self.socket.close()


def prefix(length, compressed=False):
    return struct.pack(">?I", compressed, length)
