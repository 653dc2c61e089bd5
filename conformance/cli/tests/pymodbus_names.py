"""What the tests use of pymodbus, which renamed it between Debian 12's version and Debian 13's."""

import pymodbus

# Debian 12's 3.0.0 calls itself 3.0.0.rc1.
VERSION = ".".join(pymodbus.__version__.split(".")[:3])
IS_OLD = VERSION.startswith("3.0.")

if IS_OLD:
    from pymodbus.framer.ascii_framer import ModbusAsciiFramer
    from pymodbus.framer.rtu_framer import ModbusRtuFramer
    from pymodbus.framer.socket_framer import ModbusSocketFramer
    from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
    from pymodbus.utilities import computeCRC as compute_crc

    FRAMERS = {"rtu": ModbusRtuFramer, "ascii": ModbusAsciiFramer, "tcp": ModbusSocketFramer}
else:
    from pymodbus.framer import FramerRTU, FramerType
    from pymodbus.server import ModbusSerialServer, ModbusTcpServer

    FRAMERS = {"rtu": FramerType.RTU, "ascii": FramerType.ASCII, "tcp": FramerType.SOCKET}
    compute_crc = FramerRTU.compute_CRC

__all__ = ["FRAMERS", "IS_OLD", "VERSION", "ModbusSerialServer", "ModbusTcpServer", "with_crc"]


def with_crc(body: bytes) -> bytes:
    return body + int(compute_crc(body)).to_bytes(2, "big")
