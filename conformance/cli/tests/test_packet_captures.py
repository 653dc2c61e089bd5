"""Each kind of packet capture, with the count of frames compared with tshark's. The frames are the Modicon guide's."""

import json
import struct
import subprocess

import pytest

from packets import (ACK, ETHERNET, EXPORTED_PDU, LINUX_SLL, RAW_IP, RTAC_SERIAL, SYN, USER0, Packet, exported, on_link,
                     pcap, pcapng, segment)
from program import PATIENCE_S, mbconform

REQUEST, REPLY = bytes.fromhex("11 03 006B 0003"), bytes.fromhex("11 03 06 022B 0000 0064")
RTU = [REQUEST + bytes.fromhex("7687"), REPLY + bytes.fromhex("C8BA")] * 4
ASCII = [b":1103006B00037E\r\n", b":110306022B0000006455\r\n"] * 4
TCP = [struct.pack(">HHH", number, 0, len(frame)) + frame for number in range(4) for frame in (REQUEST, REPLY)]
FRAMES = 8


def conversation(cut=lambda frame: [(0, frame)], frames=TCP, handshake=True, port=502):
    """IP packets. `cut` gives a frame's segments, each with its offset, in the order in which they are captured."""
    numbers = {True: 2**32 - 20, False: 5000}
    packets = [segment(True, numbers[True] - 1, 0, flags=SYN, port=port),
               segment(False, numbers[False] - 1, numbers[True], flags=SYN | ACK, port=port)] if handshake else []
    for index, frame in enumerate(frames):
        side = index % 2 == 0
        packets += [segment(side, numbers[side] + offset, numbers[not side], piece, port=port)
                    for offset, piece in cut(frame)]
        numbers[side] += len(frame)
    return packets


def backwards(frame):
    return [(9, frame[9:]), (4, frame[4:9]), (0, frame[:4])]


def on_ethernet(packets):
    return pcap(ETHERNET, [on_link(ETHERNET, packet) for packet in packets])


def on_three_links(order):
    links = [ETHERNET, LINUX_SLL, RAW_IP]
    return pcapng(links, [Packet(on_link(link, packet), index) for packet in conversation()
                          for index, link in enumerate(links)], order)


def rtac(frames):
    return pcap(RTAC_SERIAL, [bytes(8) + bytes([1 + index % 2, 0, 0, 0]) + frame for index, frame in enumerate(frames)])


def judge(tmp_path, capture):
    (tmp_path / "capture").write_bytes(capture)
    done = mbconform("check", tmp_path / "capture", "--json", "-")
    return done.returncode, json.loads(done.stdout)


def assert_whole(tmp_path, capture):
    status, report = judge(tmp_path, capture)
    assert (status, report["frames"]) == (0, {"valid": FRAMES, "damaged": 0})
    assert [result["id"] for result in report["results"] if result["verdict"] != "pass"] == []


AS_RTU = ["-o", 'uat:user_dlts:"User 0 (DLT=147)","mbrtu","0","","0",""']


@pytest.mark.parametrize("capture, options", [
    pytest.param(on_ethernet(conversation()), [], id="pcap"),
    pytest.param(on_three_links("<"), [], id="three link types"),
    pytest.param(on_three_links(">"), [], id="big-endian pcapng"),
    pytest.param(on_ethernet(conversation(backwards)), [], id="out of order"),
    pytest.param(on_ethernet(conversation(backwards, port=1502)), ["-o", "mbtcp.tcp.port:1502"], id="another port"),
    pytest.param(on_ethernet(conversation(lambda frame: [(0, frame), (0, frame)])), [], id="sent twice"),
    pytest.param(pcap(EXPORTED_PDU, [exported("mbtcp", frame, index % 2 == 0) for index, frame in enumerate(TCP)]), [],
                 id="exported Modbus TCP"),
    pytest.param(pcap(EXPORTED_PDU, [exported("mbrtu", frame) for frame in RTU]), [], id="exported RTU"),
    pytest.param(pcap(EXPORTED_PDU, [exported("ip", packet) for packet in conversation()]), [], id="exported IP"),
    pytest.param(pcap(USER0, RTU), AS_RTU, id="RTU on a user's link type"),
    pytest.param(rtac(RTU), ["-d", "rtacser.data,mbrtu"], id="RTU from an RTAC"),
])
def test_we_count_the_frames_that_tshark_does(tmp_path, capture, options):
    assert_whole(tmp_path, capture)
    done = subprocess.run(["tshark", "-r", tmp_path / "capture", "-o", "tcp.reassemble_out_of_order:TRUE", *options,
                           "-Y", "mbtcp || mbrtu", "-T", "fields", "-e", "frame.number"],
                          capture_output=True, text=True, check=True, timeout=PATIENCE_S)
    assert len(done.stdout.split()) == FRAMES


@pytest.mark.parametrize("capture", [
    pytest.param(pcap(USER0 + 3, ASCII), id="a user's link type"),
    pytest.param(pcap(USER0, [bytes([byte]) for byte in b"".join(ASCII)]), id="a byte to a packet"),
    pytest.param(rtac(ASCII), id="RTAC"),
    pytest.param(pcap(EXPORTED_PDU, [exported("data", frame) for frame in ASCII]), id="exported"),
    pytest.param(on_ethernet(conversation(frames=ASCII)), id="inside TCP"),
])
def test_ascii_is_read_on_any_link(tmp_path, capture):
    assert_whole(tmp_path, capture)
    # tshark has no dissector for Modbus ASCII, but it can give us the bytes.
    done = subprocess.run(["tshark", "-r", tmp_path / "capture", "--disable-protocol", "mbtcp", "-T", "fields", "-e",
                           "data.data"], capture_output=True, text=True, check=True, timeout=PATIENCE_S)
    assert bytes.fromhex(done.stdout).count(b"\r\n") == FRAMES


def test_segments_may_overlap_and_a_reply_may_be_captured_first(tmp_path):
    assert_whole(tmp_path, on_ethernet(conversation(lambda frame: [(0, frame[:5]), (3, frame[3:8]), (0, frame)])))
    packets = conversation()
    packets[4], packets[5] = packets[5], packets[4]
    assert_whole(tmp_path, on_ethernet(packets))
    late_replies = conversation(lambda frame: backwards(frame) if len(frame) > 12 else [(0, frame)], handshake=False)
    assert_whole(tmp_path, on_ethernet(late_replies))


def test_a_lost_segment_is_a_gap_and_the_rest_is_judged(tmp_path):
    packets = conversation()
    del packets[5]
    status, report = judge(tmp_path, on_ethernet(packets))
    assert (status, report["frames"]["valid"]) == (0, FRAMES - 1)
    assert {"capture.gaps", "capture.unanswered"} <= {result["id"] for result in report["results"]}


def test_a_packets_direction_outranks_its_shape(tmp_path):
    # The reply has 3 of its 6 bytes, which gives it the length of a request.
    short = bytes.fromhex("11 03 06 02 2B 00 F8 E2")
    status, report = judge(tmp_path, pcapng([USER0], [Packet(RTU[0], flags=2), Packet(short, flags=1)]))
    assert status == 1 and report["results"][0]["id"].startswith("unit-17.read-holding")


def test_two_interfaces_are_one_line_or_two(tmp_path):
    assert_whole(tmp_path, pcapng([USER0, USER0], [Packet(frame, index % 2) for index, frame in enumerate(RTU)]))
    assert_whole(tmp_path, pcapng([USER0, USER0], [Packet(frame, line) for rtu, text in zip(RTU[:4], ASCII)
                                                   for line, frame in enumerate((rtu, text))]))


@pytest.mark.parametrize("capture, status, reason", [
    (pcap(ETHERNET, [])[:20], 2, "libpcap says: truncated dump file"),
    (pcap(ETHERNET, [bytes(60)] * 2)[:-1], 3, "after packet 1; libpcap says: truncated dump file"),
    (pcapng([ETHERNET], [Packet(bytes(60), interface=1)]), 2, "interface 1, which is not described"),
    (pcap(189, [bytes(60)]), 2, "link type USB"),
    (pcap(EXPORTED_PDU, [exported("http", RTU[0])]), 2, "the protocol 'http'"),
], ids=range(5))
def test_the_reason_for_finding_nothing_is_shown(tmp_path, capture, status, reason):
    (tmp_path / "capture").write_bytes(capture)
    done = mbconform("check", tmp_path / "capture")
    assert done.returncode == status and reason in done.stderr
