"""UF2, the format that a Pico in BOOTSEL takes by drag and drop."""

import struct
from collections.abc import Mapping
from typing import NamedTuple

MAX_BYTES = 8 << 20  # Twice the largest board's flash: a UF2 is half padding.
SECTOR_SIZE = 4096

_PAGE_SIZE = 256
# Two magic words, flags, address, payload size, block number, block total, family, data, closing magic word.
_BLOCK = struct.Struct("<8I476sI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_HAS_FAMILY = 0x2000
_ABSOLUTE_FAMILY = 0xE48BFF57


class Image(NamedTuple):
    family: int
    payloads: dict[int, bytes]  # by address
    preamble: bytes = b""  # whole blocks, numbered apart, that work round a fault in the RP2350's boot ROM

    def with_sectors(self, sectors: Mapping[int, bytes]) -> "Image":
        pages = {
            address + start: sector[start : start + _PAGE_SIZE]
            for address, sector in sectors.items()
            for start in range(0, SECTOR_SIZE, _PAGE_SIZE)
        }
        return self._replace(payloads=self.payloads | pages)


def decode(data: bytes) -> Image:
    """Raises ValueError unless `data` is one whole image for one kind of chip."""
    if len(data) > MAX_BYTES:
        raise ValueError(f"larger than {MAX_BYTES >> 20} MiB, the limit for a UF2 file")
    if len(data) % _BLOCK.size:
        raise ValueError("not a whole UF2 file")
    payloads: dict[int, bytes] = {}
    sequences = set()
    preamble_size = 0
    for first, second, _flags, address, size, _number, total, family, payload, last in _BLOCK.iter_unpack(data):
        if (first, second, last) != _MAGIC:
            raise ValueError("not a UF2 file")
        if family == _ABSOLUTE_FAMILY and not payloads:
            preamble_size += _BLOCK.size
        elif size != _PAGE_SIZE or address % _PAGE_SIZE:
            raise ValueError("not a UF2 file for a Pico")
        else:
            payloads[address] = payload[:size]
            sequences.add((family, total))
    if len(sequences) != 1 or total != len(payloads):
        raise ValueError("not a whole UF2 file")
    return Image(family, payloads, data[:preamble_size])


def encode(image: Image) -> bytes:
    """In one sequence of whole sectors: the boot ROM tells from a block's number which sector to erase."""
    sectors = sorted({address - address % SECTOR_SIZE for address in image.payloads})
    addresses = [sector + start for sector in sectors for start in range(0, SECTOR_SIZE, _PAGE_SIZE)]
    first, second, last = _MAGIC
    blocks = [image.preamble]
    for number, address in enumerate(addresses):
        page = image.payloads.get(address, b"\xff" * _PAGE_SIZE)
        place = (address, _PAGE_SIZE, number, len(addresses))
        blocks.append(_BLOCK.pack(first, second, _HAS_FAMILY, *place, image.family, page, last))
    return b"".join(blocks)
