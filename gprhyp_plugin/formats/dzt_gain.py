"""The range gain that a DZT's header records: decibels at even steps over the whole trace.

Old units have a field for it. A SIR-3000 has it in the processing history, whose codes are inferred
from real files. It is never undone: one such file's noise shows that its samples lack it.
"""

import struct

GAIN = 0x3B
SHORT_STEPS, SHORT = (0x01, 0x02, 0x03, 0x04, 0x0D, 0x4D), 6  # filters and shifts, and their bytes
MOST_POINTS, MOST_DECIBELS = 32, 200


def range_gain(block: bytes) -> tuple[float, ...]:
    """Nothing if it is constant, absent or unreadable."""
    at, size, _, _, step, length = struct.unpack_from("<6H", block, 40)
    record = block[at : at + size]
    if not record:
        history = block[step : step + length]
        while history and history[0] in SHORT_STEPS:
            history = history[SHORT:]
        record = history[1:] if history and history[0] == GAIN else b""
    count = abs(int.from_bytes(record[:2], "little", signed=True))
    if not 1 < count <= MOST_POINTS or len(record) < 2 + 4 * count:
        return ()
    points = struct.unpack_from(f"<{count}f", record, 2)
    usable = all(abs(point) < MOST_DECIBELS for point in points) and len(set(points)) > 1
    return points if usable else ()
