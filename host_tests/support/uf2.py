"""Stand-ins for MicroPython's UF2 files, made from the format's figures without any of the project's code."""

import struct

RP2040, RP2350_ARM, RP2350_RISCV = 0xE48BFF56, 0xE48BFF59, 0xE48BFF5A


def _block(flags, address, number, total, family, data):
    return struct.pack("<8I476sI", 0x0A324655, 0x9E5D5157, flags, address, 256, number, total, family, data, 0x0AB16F30)


PREAMBLE = _block(0xA000, 0x10FFFF00, 0, 2, 0xE48BFF57, b"\xef" * 256 + struct.pack("<I", 0x9957E304))


def stock_uf2(machine, family=RP2040, version="1.28.0", pages=21):
    """Its banner straddles two blocks, and its last sector is not full."""
    code = (b"\x01" * 250 + f"MicroPython v{version} on a day\0; Raspberry Pi {machine}".encode()).ljust(pages * 256)
    return b"".join(
        _block(0x2000, 0x10000000 + 256 * page, page, pages, family, code[256 * page : 256 * (page + 1)])
        for page in range(pages)
    )
