"""A pymodbus server, so that one end of a test is not ours.

Usage: pymodbus_slave.py rtu|ascii|tcp DEVICE|[ADDRESS:]PORT [JSON]
JSON maps "hr", "ir" and "di" to {wire address: [values]}; all else reads 0. It is slave 1.
"""

import asyncio
import json
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusAsciiFramer, ModbusRtuFramer


async def serve(mode, where, tables):
    blocks = {name: ModbusSequentialDataBlock(0, [0] * 4000) for name in ("hr", "ir", "di", "co")}
    for name, runs in tables.items():
        for start, values in runs.items():
            blocks[name].setValues(int(start), values)
    context = ModbusServerContext({1: ModbusSlaveContext(**blocks, zero_mode=True)}, single=False)
    if mode == "tcp":
        host, _, port = where.rpartition(":")
        server = ModbusTcpServer(context, address=(host or "127.0.0.1", int(port)),
                                 allow_reuse_address=True)
        serving = asyncio.create_task(server.serve_forever())
        await server.serving
    else:
        framer = ModbusAsciiFramer if mode == "ascii" else ModbusRtuFramer
        server = ModbusSerialServer(context, framer, port=where, baudrate=9600,
                                    ignore_missing_slaves=True)
        await server.start()
        serving = server.serve_forever()
    print("ready", flush=True)
    await serving


if __name__ == "__main__":
    asyncio.run(serve(sys.argv[1], sys.argv[2], json.loads(sys.argv[3]) if sys.argv[3:] else {}))
