"""pymodbus_slave.py [PORT|--rtu-over-tcp]: a slave at unit 1, with addresses 0-199 in each table; by default on TCP."""

import asyncio
import logging
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.device import ModbusDeviceIdentification

from pymodbus_names import FRAMERS, IS_OLD, ModbusSerialServer, ModbusTcpServer

ADDRESSES = range(200)


def table(values: list[int]) -> ModbusSequentialDataBlock:
    """pymodbus adds one to the address on the wire."""
    return ModbusSequentialDataBlock(1, values)


async def serve(port: str) -> None:
    # The same values as libmodbus_slave.c has.
    tables = ModbusSlaveContext(
        co=table([address % 3 == 0 for address in ADDRESSES]),
        di=table([address % 5 == 0 for address in ADDRESSES]),
        hr=table([0x1000 + address for address in ADDRESSES]),
        ir=table([0x2000 + address for address in ADDRESSES]),
    )
    context = ModbusServerContext({1: tables}, single=False)
    # Broadcasts make the framer accept every unit; without ignore_missing_slaves, the others would get exception 0B.
    options = {"identity": ModbusDeviceIdentification({0: "Py", 1: "PM", 2: "3"}), "ignore_missing_slaves": True}
    if port in ("", "--rtu-over-tcp"):
        listener = ModbusTcpServer(context, framer=FRAMERS["rtu" if port else "tcp"], address=("127.0.0.1", 0),
                                   **options)
        serving = asyncio.create_task(listener.serve_forever())
        while not (bound := listener.server if IS_OLD else listener.transport):
            await asyncio.sleep(0.01)
        print(f"127.0.0.1:{bound.sockets[0].getsockname()[1]}", flush=True)
        return await serving
    server = ModbusSerialServer(context, framer=FRAMERS["rtu"], port=port, baudrate=115200, parity="N",
                                broadcast_enable=True, **options)
    await (server.start() if IS_OLD else server.listen())
    print("ready", flush=True)
    await (server.serve_forever() if IS_OLD else server.serving)


if __name__ == "__main__":
    logging.disable()
    asyncio.run(serve("".join(sys.argv[1:])))
