"""Playing from the library. All else that is done with it is in library.py."""

from typing import TYPE_CHECKING

from picoreed.memory.folders import BLOCK_BITS, files_in
from picoreed.memory.library_format import BANK_NAME_SIZE, FIRST_BANK, LAST_BANK, LIBRARY_FOLDER, SQUEEZED_VOICE_SIZE
from picoreed.memory.performance_format import NUMBER_BITS, SOURCE_SHIFT
from picoreed.memory.store import HEADER_SIZE
from picoreed.memory.voice_format import PACKED_VOICE_SIZE
from picoreed.portable import const, micropython, ptr8, ptr16

if TYPE_CHECKING:
    from array import array

    from picoreed.memory.store import Store

_LENGTH_AT = const(4)  # in a file's header


def bank_file(bank: int) -> str:
    return LIBRARY_FOLDER + "/" + str(bank)


@micropython.viper
def spread(squeezed: ptr8, source: int, data: ptr8, size: int) -> None:
    """Fill `data` with 7-bit bytes that are squeezed in from `source` on. They may be its own last seven eighths."""
    bits = 0
    count = 0
    for index in range(size):
        if count < 7:
            bits |= squeezed[source] << count
            source += 1
            count += 8
        data[index] = bits & 0x7F
        bits >>= 7
        count -= 7


@micropython.viper
def spread_in_place(flash: ptr8, places: ptr16, key: int, packed: ptr8) -> None:
    """A voice, by its key. `places` has two items for each bank: its block of `flash`, and its length or 0."""
    start = (places[2 * (key >> SOURCE_SHIFT)] << int(BLOCK_BITS)) + int(HEADER_SIZE) + BANK_NAME_SIZE
    spread(flash, start + (key & NUMBER_BITS) * SQUEEZED_VOICE_SIZE, packed, PACKED_VOICE_SIZE)


class BankFiles:
    """The banks, through the filesystem. A board that knows where they lie has a quicker way: board/mapping.py."""

    def __init__(self, store: "Store") -> None:
        self._store = store
        self._length = bytearray(2)
        self.in_place: tuple[memoryview, array[int]] | None = None  # flash and its `places`, as for `spread_in_place`

    def present(self) -> bytearray:
        """By number, 1 for each bank that there is."""
        present = bytearray(LAST_BANK + 1)
        for name, _ in files_in(self._store.folder + "/" + LIBRARY_FOLDER):
            if name.isdigit() and FIRST_BANK <= int(name) <= LAST_BANK:
                present[int(name)] = 1
        return present

    def next_bank(self, bank: int, step: int) -> int:
        """Going up or down. 0 past the last."""
        present = self.present()
        return max(0, present.find(b"\1", bank + 1) if step > 0 else present.rfind(b"\1", 0, bank))

    def read(self, bank: int, start: int, buffer: bytearray | memoryview) -> bool:
        """From a bank's file. False if it has not so much."""
        try:
            with open(self._store.folder + "/" + bank_file(bank), "rb") as file:
                file.seek(start)
                return bool(file.readinto(buffer) == len(buffer))
        except OSError:
            return False

    def length(self, bank: int) -> int:
        """Of its data, which tells its kind; or 0."""
        return self._length[0] | self._length[1] << 8 if self.read(bank, _LENGTH_AT, self._length) else 0

    def read_voice(self, bank: int, number: int, packed: bytearray) -> bool:
        """False if there is none. The CRC would take too long, and any voice is safe."""
        squeezed = bytearray(SQUEEZED_VOICE_SIZE)
        if not self.read(bank, HEADER_SIZE + BANK_NAME_SIZE + number * SQUEEZED_VOICE_SIZE, squeezed):
            return False
        spread(squeezed, 0, packed, PACKED_VOICE_SIZE)
        return True
