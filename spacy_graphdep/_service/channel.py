"""Messages between the server and a worker: pickles, each after its length, on a socket."""

import pickle
import socket
import struct
from typing import Any

_LENGTH = struct.Struct("<Q")


def packed(message: object) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return _LENGTH.pack(len(data)) + data


class Inbox:
    def __init__(self) -> None:
        self._unread = bytearray()

    def add(self, data: bytes) -> list[Any]:
        """The messages that these bytes complete."""
        unread, messages = self._unread, []
        unread += data
        while len(unread) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(unread)[0]
            if len(unread) < end:
                break
            messages.append(pickle.loads(unread[_LENGTH.size : end]))
            del unread[:end]
        return messages

    def receive(self, source: socket.socket, seconds: float | None = None) -> list[Any]:
        """The next messages, or none after so long a silence. EOFError if the sender has gone."""
        source.settimeout(seconds)
        try:
            while data := source.recv(1 << 16):
                if messages := self.add(data):
                    return messages
        except TimeoutError, BlockingIOError:
            return []
        finally:
            source.settimeout(None)
        raise EOFError
