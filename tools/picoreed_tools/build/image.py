"""Stock MicroPython and a filesystem, joined in one UF2."""

import re
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from picoreed.loader.layout import CODE_SECTORS, GIFT_MAGIC, SECTOR
from picoreed_tools import uf2
from picoreed_tools.errors import UserError
from picoreed_tools.flash_layout import LAYOUTS
from picoreed_tools.micropython_image import VERSION, download_url, read_image, target_named_in

_BANK_WINDOW_BITS = 12


class Stock(NamedTuple):
    """A MicroPython build that is known to suit its target."""

    target: str
    image: uf2.Image


def read_stock(path: Path, target: str) -> Stock:
    image, layout = read_image(path), LAYOUTS[target]
    text = b"".join(payload for _, payload in sorted(image.payloads.items())).decode("latin-1")
    version = re.search(r"MicroPython v(\d+\.\d+(\.\d+)?(-preview)?)", text)
    if not version or (found := target_named_in(text)) is None:
        fault = "is not MicroPython for a Raspberry Pi Pico"
    elif found != target:
        fault = f"is MicroPython for {found}, but the board file's target is {target}"
    elif image.family != layout.family:
        fault = "is not built for this board's Arm cores"
    elif max(image.payloads) >= layout.code_address:
        fault = "already has data where picoreed goes"
    elif version[1] != VERSION:
        fault = f"is MicroPython {version[1]}, but picoreed runs only on {VERSION}"
    else:
        return Stock(target, image)
    raise UserError(f"{path}: {fault}; use {download_url(target)}")


def join(stock: Stock, files: Mapping[str, bytes], banks: Sequence[bytes] = ()) -> bytes:
    """It writes nothing where sounds are stored. `banks` are library files, which the board adds to its own."""
    layout = LAYOUTS[stock.target]
    sectors = {layout.address + number * SECTOR: block for number, block in layout.file_blocks(files).items()}
    if banks:
        gift = _gift(banks)
        sectors |= {layout.code_address + at: gift[at : at + SECTOR] for at in range(0, len(gift), SECTOR)}
    return uf2.encode(stock.image.with_sectors(sectors))


def _gift(banks: Sequence[bytes]) -> bytes:
    """The whole code area, as `picoreed.loader.gift` reads it. Its Stamp is blank, so the code is put back."""
    gift = GIFT_MAGIC
    for count, bank in enumerate(banks):
        packed = zlib.compress(bank, 9, _BANK_WINDOW_BITS)
        gift += len(packed).to_bytes(2, "little") + packed + bytes(len(packed) % 2)
        if len(gift) + 2 > (CODE_SECTORS - 1) * SECTOR:
            raise UserError(f"a UF2 has room for only {count} of these banks; add the others with `picoreed load`")
    return (gift + bytes(2)).ljust(CODE_SECTORS * SECTOR, b"\xff")
