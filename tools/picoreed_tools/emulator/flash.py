"""The flash chip: the time that an erase takes, when it cannot be read, and the cache in front of it.

The cache is two-way with 8-byte lines, and any write empties it. Core 1 uses it only in turns that begin in flash.
"""

from array import array
from collections.abc import Callable

from rp2040py.peripherals import ssi
from rp2040py.rp2040 import RP2040

from picoreed_tools.emulator.clock import Clock
from picoreed_tools.emulator.cpu import ChipFault
from picoreed_tools.emulator.runner import Runner
from picoreed_tools.emulator.thumb_layout import BARRED, LINE_BITS, SETS, Cache

Reader = Callable[[int], int]
READERS = ("read_uint8", "read_uint16", "read_uint32")

_START, _END, _CACHED_END = 0x10000000, 0x14000000, 0x11000000
_FRAME_BITS = 31 << 16  # In CTRLR0. All are set while the SSI serves the cores' reads.
_MISS_CYCLES = 55
_FASTEST_UNDIVIDED_HZ = 125_000_000  # Above this, MicroPython halves the flash's share of the clock.


class Flash(ssi.RPSSI):
    """Erasing holds core 0 where it is, with its interrupts masked as the firmware left them."""

    def __init__(self, mcu: RP2040, clock: Clock, runner: Runner) -> None:
        super().__init__(mcu, "SSI")
        self.erase_seconds = 0.0
        self.erases: list[float] = []
        self.is_readable = True
        self._clock = clock
        self._runner = runner

        # Three ways for a core to read memory. Each step through Python slows the emulator.
        self.plain_readers: list[Reader] = [getattr(mcu, name) for name in READERS]
        self.cached_readers = [self._through_cache(read) for read in self.plain_readers]
        self.barred_readers = [self._barred(read) for read in self.plain_readers]

    @property
    def misses(self) -> int:
        return int(self._runner.cache[Cache.MISSES])

    def miss_cycles(self, readers: list[Reader]) -> int:
        """As the runner wants it, for a core that reads in that way."""
        if readers is not self.cached_readers:
            return BARRED if readers is self.barred_readers else 0
        return _MISS_CYCLES * (1 if self._clock.hz <= _FASTEST_UNDIVIDED_HZ else 2)

    def reset(self) -> None:
        super().reset()
        self._set_readable(True)

    def refresh(self) -> None:
        """Call after changing its contents from outside."""
        self._runner.copy_flash()

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == ssi.SSI_CTRLR0:
            self._set_readable(value & _FRAME_BITS == _FRAME_BITS)
        super().write_uint32(offset, value)

    def _set_readable(self, is_readable: bool) -> None:
        """Every erase and every write of a page also empties the cache."""
        self.is_readable = is_readable
        self._runner.cache[Cache.NEWER :] = array("i", bytes(2 * 4 * SETS))
        if is_readable:
            self._runner.copy_flash()
        self._clock.end_slice()

    def _apply_command(self) -> None:
        command = self._tx_buffer[0] if self._tx_buffer else None
        if self._write_enabled and command in (ssi.CMD_SECTOR_ERASE, ssi.CMD_BLOCK_ERASE):
            self.erases.append(self._clock.nanos / 1e9)
            self._clock.stall(self.erase_seconds)
        super()._apply_command()

    def _through_cache(self, read: Reader) -> Reader:
        cache = self._runner.cache
        newer, older = cache[Cache.NEWER : Cache.OLDER], cache[Cache.OLDER :]

        def read_through_cache(address: int) -> int:
            if _START <= address < _CACHED_END and newer[(line := address >> LINE_BITS) % SETS] != line:
                index = line % SETS
                if older[index] != line:
                    cache[Cache.MISSES] += 1
                    self._clock.charge(self.miss_cycles(self.cached_readers))
                older[index], newer[index] = newer[index], line
            return read(address)

        return read_through_cache

    def _barred(self, read: Reader) -> Reader:
        def read_outside_flash(address: int) -> int:
            if _START <= address < _END:
                pc = self.rp2040.core.pc
                raise ChipFault(f"core 1 read flash at {address:#x} while it was being written (pc {pc:#x})")
            return read(address)

        return read_outside_flash
