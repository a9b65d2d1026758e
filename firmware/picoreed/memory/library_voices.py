"""Playing from the library. All else that is done with it is in library.py."""

from typing import TYPE_CHECKING

from picoreed.memory.library_format import BANK_NAME_SIZE, LIBRARY_FOLDER, SQUEEZED_VOICE_SIZE
from picoreed.memory.store import HEADER_SIZE
from picoreed.memory.voice_format import PACKED_VOICE_SIZE
from picoreed.portable import micropython, ptr8

if TYPE_CHECKING:
    from picoreed.memory.store import Store


def bank_file(bank: int) -> str:
    return LIBRARY_FOLDER + "/" + str(bank)


@micropython.viper
def spread(data: ptr8, size: int) -> None:
    """Fill `data` with the 7-bit bytes that are squeezed into its last seven eighths."""
    source = size >> 3
    bits = 0
    count = 0
    for index in range(size):
        if count < 7:
            bits |= data[source] << count
            source += 1
            count += 8
        data[index] = bits & 0x7F
        bits >>= 7
        count -= 7


def read_voice(store: "Store", bank: int, number: int, packed: bytearray, name: bytearray) -> bool:
    """And the start of its bank's name. False if there is none. The CRC would take too long, and any voice is safe."""
    try:
        with open(store.folder + "/" + bank_file(bank), "rb") as file:
            file.seek(HEADER_SIZE)
            file.readinto(name)
            file.seek(HEADER_SIZE + BANK_NAME_SIZE + number * SQUEEZED_VOICE_SIZE)
            size: int = file.readinto(memoryview(packed)[-SQUEEZED_VOICE_SIZE:])
    except OSError:
        return False
    spread(packed, PACKED_VOICE_SIZE)
    return size == SQUEEZED_VOICE_SIZE
