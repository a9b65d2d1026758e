"""Library banks that came in a UF2. They wait in the code area, and go to the empty places of the library."""

import io
from typing import Any

import deflate
from machine import mem16
from uctypes import bytes_at

from picoreed.loader.volume import open_volume, volume_flash
from picoreed.memory.library_format import FIRST_BANK, LAST_BANK, LIBRARY_FOLDER
from picoreed.portable import const

_DRAFT = LIBRARY_FOLDER + "/draft"
_SPARE_BLOCKS = const(24)  # that the library leaves free
_LABEL_SIZE = const(12)  # a file's header, which has the CRC of the rest


def take_banks(address: int) -> None:
    """Each is a halfword of length and its file, deflated. A length of 0 ends them. None is taken twice."""
    volume = open_volume(volume_flash(), progsize=256)
    try:
        volume.mkdir(LIBRARY_FOLDER)  # this also has littlefs finish a rename that a power cut fell in
    except OSError:
        pass
    labels = {entry[0]: _label(volume, entry[0]) for entry in volume.ilistdir(LIBRARY_FOLDER) if entry[0].isdigit()}
    empty = [number for number in range(FIRST_BANK, LAST_BANK + 1) if str(number) not in labels]
    while empty and (length := mem16[address]):
        bank = deflate.DeflateIO(io.BytesIO(bytes_at(address + 2, length)), deflate.ZLIB).read()
        address += 2 + length + length % 2
        if bank[:_LABEL_SIZE] not in labels.values() and not _add(volume, empty.pop(0), bank):
            return


def _label(volume: Any, name: str) -> Any:
    with volume.open(LIBRARY_FOLDER + "/" + name, "rb") as file:
        return file.read(_LABEL_SIZE)


def _add(volume: Any, number: int, bank: bytes) -> bool:
    """False if the flash is full."""
    if volume.statvfs("/")[3] <= _SPARE_BLOCKS:
        return False
    with volume.open(_DRAFT, "wb") as file:
        file.write(bank)
    volume.rename(_DRAFT, LIBRARY_FOLDER + "/" + str(number))
    return True
