"""Talks to a slave without mbconform."""

import serial


def exchange(port: str, request: str, length: int, patience_s: float) -> str:
    """Sends hex, and returns as hex the first `length` bytes that come back in time."""
    with serial.Serial(port, timeout=patience_s) as line:
        line.write(bytes.fromhex(request))
        return bytes(line.read(length)).hex(" ").upper()


def writable_data(port: str) -> list[str]:
    """The replies that hold all 200 coils and all 200 holding registers of an independent slave."""
    reads = {"01 01 00 00 00 C8 3D 9C": 30, "01 03 00 00 00 64 44 21": 205, "01 03 00 64 00 64 05 FE": 205}
    replies = []
    for request, length in reads.items():
        # Both slaves lose the request that follows a fragment, and a run may have ended with one.
        reply = exchange(port, request, length, 2) or exchange(port, request, length, 20)
        assert len(reply.split()) == length
        replies.append(reply)
    return replies
