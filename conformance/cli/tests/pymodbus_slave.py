"""pymodbus_slave.py [PORT|--rtu-over-tcp]: a slave at unit 1, with addresses 0-199 in each table; by default on TCP."""

import asyncio
import logging
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.device import ModbusDeviceIdentification
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.framer.socket_framer import ModbusSocketFramer
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer

ADDRESSES = range(200)


async def serve(port: str) -> None:
    # The same values as libmodbus_slave.c has.
    tables = ModbusSlaveContext(
        co=ModbusSequentialDataBlock(0, [address % 3 == 0 for address in ADDRESSES]),
        di=ModbusSequentialDataBlock(0, [address % 5 == 0 for address in ADDRESSES]),
        hr=ModbusSequentialDataBlock(0, [0x1000 + address for address in ADDRESSES]),
        ir=ModbusSequentialDataBlock(0, [0x2000 + address for address in ADDRESSES]),
        zero_mode=True,
    )
    context = ModbusServerContext({1: tables}, single=False)
    identity = ModbusDeviceIdentification({0: "Py", 1: "PM", 2: "3"})
    if port in ("", "--rtu-over-tcp"):
        listener = ModbusTcpServer(context, ModbusRtuFramer if port else ModbusSocketFramer, identity,
                                   ("127.0.0.1", 0), ignore_missing_slaves=True)
        serving = asyncio.create_task(listener.serve_forever())
        await listener.serving
        print(f"127.0.0.1:{listener.server.sockets[0].getsockname()[1]}", flush=True)
        return await serving
    server = ModbusSerialServer(
        context,
        ModbusRtuFramer,
        identity,
        port=port,
        baudrate=115200,
        parity="N",
        broadcast_enable=True,
        # Broadcasts make the framer accept every unit; without this, the others would get exception 0B.
        ignore_missing_slaves=True,
    )
    await server.start()
    print("ready", flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    logging.disable()
    asyncio.run(serve("".join(sys.argv[1:])))
