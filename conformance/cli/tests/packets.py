"""Writes capture files, byte by byte."""

import struct
from dataclasses import dataclass

ETHERNET, RAW_IP, LINUX_SLL, USER0, RTAC_SERIAL, EXPORTED_PDU = 1, 101, 113, 147, 250, 252
CLIENT, SERVER = bytes([10, 0, 0, 1]), bytes([10, 0, 0, 2])
SYN, ACK = 0x02, 0x10


@dataclass
class Packet:
    data: bytes
    interface: int = 0
    flags: int = 0  # 1 is inbound, and 2 outbound.


def pcap(link_type: int, packets: list[bytes]) -> bytes:
    records = (struct.pack("<IIII", 0, 1000 * index, len(data), len(data)) + data for index, data in enumerate(packets))
    return struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type) + b"".join(records)


def pcapng(link_types: list[int], packets: list[Packet], order: str = "<") -> bytes:
    def block(kind: int, body: bytes) -> bytes:
        length = struct.pack(order + "I", 12 + len(body))
        return struct.pack(order + "I", kind) + length + body + length

    blocks = [block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1))]
    # Times are in nanoseconds.
    blocks += [block(1, struct.pack(order + "HHIHHB3xI", kind, 0, 0, 9, 1, 9, 0)) for kind in link_types]
    for index, packet in enumerate(packets):
        size = len(packet.data)
        fields = struct.pack(order + "IIIII", packet.interface, 0, 10**7 * index, size, size)
        blocks.append(block(6, fields + packet.data
                            + bytes(-size % 4) + struct.pack(order + "HHII", 2, 4, packet.flags, 0)))
    return b"".join(blocks)


def segment(from_client: bool, sequence: int, acknowledged: int, payload: bytes = b"", flags: int = ACK,
            port: int = 502) -> bytes:
    """An IP packet with a TCP segment."""
    hosts, ports = ((CLIENT, SERVER), (40000, port)) if from_client else ((SERVER, CLIENT), (port, 40000))
    return (struct.pack(">BBHIBBH4s4s", 0x45, 0, 40 + len(payload), 0, 64, 6, 0, *hosts)
            + struct.pack(">HHIIBBHI", *ports, sequence % 2**32, acknowledged % 2**32, 0x50, flags, 8192, 0) + payload)


def on_link(link_type: int, ip: bytes) -> bytes:
    return {ETHERNET: bytes(12) + b"\x08\x00", LINUX_SLL: bytes(14) + b"\x08\x00", RAW_IP: b""}[link_type] + ip


def exported(protocol: str, payload: bytes, from_client: bool | None = None) -> bytes:
    def tag(number: int, value: bytes) -> bytes:
        return struct.pack(">HH", number, len(value) + -len(value) % 4) + value + bytes(-len(value) % 4)

    tags = tag(12, protocol.encode())
    if from_client is not None:
        step = 1 if from_client else -1
        hosts, ports = (CLIENT, SERVER)[::step], (40000, 502)[::step]
        tags += tag(20, hosts[0]) + tag(21, hosts[1]) + tag(24, struct.pack(">I", 2))
        tags += tag(25, struct.pack(">I", ports[0])) + tag(26, struct.pack(">I", ports[1]))
    return tags + tag(0, b"") + payload
