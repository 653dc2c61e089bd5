"""A Modbus TCP server with 200 coils and 200 holding registers: `small_server.py PORT [HABIT]`.

It is written from the standard, apart from our model. Each habit is one that a real server has.
"""

import os
import socket
import struct
import sys
import threading

SIZE = 200
HABIT = sys.argv[2] if len(sys.argv) > 2 else ""
registers = list(range(SIZE))
coils = [0] * SIZE
reading = threading.Lock()


def answer(pdu):
    function = pdu[0]
    if function not in (1, 3, 5, 6):
        return bytes([function | 0x80, 1])
    if len(pdu) != 5:
        return bytes([function | 0x80, 3])
    start, value = struct.unpack(">HH", pdu[1:])
    if not {1: 1 <= value <= 2000, 3: 1 <= value <= 125, 5: value in (0, 0xFF00), 6: True}[function]:
        return bytes([function | 0x80, 3])
    if HABIT == "dies-past-the-coils" and (function, start) == (5, SIZE):
        os._exit(1)
    if start + (value if function < 5 else 1) > SIZE:
        return bytes([function | 0x80, 2])
    if function == 1:
        bits = sum(bit << index for index, bit in enumerate(coils[start:start + value]))
        data = bits.to_bytes((value + 7) // 8, "little")
    elif function == 3:
        data = struct.pack(f">{value}H", *registers[start:start + value])
    else:
        (coils if function == 5 else registers)[start] = int(value > 0) if function == 5 else value
        return pdu
    return bytes([function, len(data)]) + data


def read_request(connection):
    header = connection.recv(7, socket.MSG_WAITALL)
    transaction, protocol, length, unit = struct.unpack(">HHHB", header)
    if protocol != 0 or not 2 <= length <= 254:
        raise OSError("no Modbus")
    pdu = connection.recv(length - 1, socket.MSG_WAITALL)
    if len(pdu) != length - 1:
        raise OSError("cut short")
    return transaction, unit, pdu


def serve(connection):
    with connection:
        try:
            while connection.recv(1, socket.MSG_PEEK):
                with reading if HABIT == "reads-under-a-lock" else threading.Lock():
                    transaction, unit, pdu = read_request(connection)
                reply = answer(pdu)
                connection.sendall(struct.pack(">HHHB", transaction, 0, len(reply) + 1, unit) + reply)
        except (OSError, struct.error):
            pass


with socket.create_server(("127.0.0.1", int(sys.argv[1]))) as listener:
    while True:
        client = listener.accept()[0]
        if HABIT == "one-connection":
            serve(client)
        else:
            threading.Thread(target=serve, args=(client,), daemon=True).start()
