"""A whole emulated Pico. It moves only inside `run` and `run_until`, and does the same thing every time."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import cast

from rp2040py.gpio_pin import GPIOPinState
from rp2040py.memory_map import FLASH_START_ADDRESS

from picoreed.loader.layout import FILE_SECTORS, SECTOR
from picoreed_tools.emulator.adc import Adc
from picoreed_tools.emulator.audio import Audio
from picoreed_tools.emulator.chip import Chip
from picoreed_tools.emulator.console import Console
from picoreed_tools.emulator.cpu import Cpu, Mark, Service
from picoreed_tools.emulator.installing import FILESYSTEM, install
from picoreed_tools.emulator.uart import MidiIn
from picoreed_tools.emulator.usb_host import UsbHost
from picoreed_tools.emulator.usb_midi import UsbMidi
from picoreed_tools.errors import UserError
from picoreed_tools.flash_layout import read_files
from picoreed_tools.micropython_image import read_uf2

LED_PIN = 25
MARK_ADDRESS = 0x4005800C  # The watchdog's first scratch register, which MicroPython leaves alone.

_FLASH_SIZE = 2 << 20
_POLL_SECONDS = 0.001


class Pico:
    """Times are seconds on the chip since power-up."""

    def __init__(self, firmware: Path | bytes, files: Mapping[str, bytes] | None = None, *, uart: int = 1) -> None:
        """`firmware` is a UF2 file, or another Pico's `flash()`. `files` replace its filesystem. MIDI is on `uart`."""
        flash = bytearray(firmware) if isinstance(firmware, bytes) else _flash_from_uf2(firmware)
        if files is not None:
            install(flash, files, _started_once)
        self._chip = chip = Chip(bytes(flash))
        self.midi_in = MidiIn(chip.uarts[uart])
        self.midi_out = chip.uarts[uart].sent
        self.audio = Audio(chip.dma)
        self.adc = Adc(chip.mcu)
        self.usb = UsbHost(chip.mcu)
        self.usb_midi = UsbMidi(self.usb)
        self.console = Console(self.usb, self.run_until)
        self.core0, self.core1 = chip.cores.first, chip.cores.second
        self.dma_services: list[Service] = self.core0.dma_services  # Of either core.
        self.core1.dma_services = self.dma_services
        self.erases: list[float] = chip.flash.erases  # The time at which each began.
        self.marks: list[Mark] = self.core0.marks  # One for each write to MARK_ADDRESS.
        chip.watchdog.on_scratch_write = lambda value: self._cpu.marks.append(self._cpu.mark(value))

    def run(self, seconds: float) -> None:
        self._chip.clock.run(max(0, seconds))

    def run_until(self, predicate: Callable[[], object], timeout_s: float = 5) -> None:
        """Asks `predicate` every millisecond. A TimeoutError quotes the console, where any traceback will be."""
        deadline = self.now + timeout_s
        while not predicate():
            if self.now >= deadline:
                raise TimeoutError(f"still waiting after {timeout_s} s; the console ends:\n{self.console.text[-1000:]}")
            self.run(_POLL_SECONDS)

    @property
    def now(self) -> float:
        return self._chip.clock.nanos / 1e9

    @property
    def cycles(self) -> int:
        """Cycles that core 0 has executed; sleep and erases add none."""
        return self.core0.cycles

    @property
    def clock_hz(self) -> int:
        return self._chip.mcu.clk_sys

    @property
    def slowdown(self) -> float:
        """At 1.3, every instruction takes 30 % longer, while the peripherals keep time."""
        return self._chip.clock.slowdown

    @slowdown.setter
    def slowdown(self, factor: float) -> None:
        if not factor > 0:
            raise ValueError("slowdown must be above 0")
        self._chip.clock.slowdown = factor

    @property
    def erase_seconds(self) -> float:
        """How long each flash erase holds core 0: 0 to begin with, and 0.045 to 0.4 on a board."""
        return self._chip.flash.erase_seconds

    @erase_seconds.setter
    def erase_seconds(self, seconds: float) -> None:
        if not seconds >= 0:
            raise ValueError("erase_seconds must be 0 or more")
        self._chip.flash.erase_seconds = seconds

    @property
    def slice_cycles(self) -> int | Callable[[], int]:
        """While both cores are awake each runs this long in turn, at most. A function is asked before each turn."""
        return self._chip.cores.slice_cycles

    @slice_cycles.setter
    def slice_cycles(self, cycles: int | Callable[[], int]) -> None:
        self._chip.cores.slice_cycles = cycles

    def model_delays(self, *, flash_cache: bool = True, contention: bool = True) -> None:
        """From now on, whether a miss in the flash cache costs cycles, and whether two busy cores slow each other."""
        self._chip.cores.has_flash_cache, self._chip.cores.has_contention = flash_cache, contention

    @property
    def cache_misses(self) -> int:
        return self._chip.flash.misses

    def read(self, address: int, size: int) -> bytes:
        """Memory or registers, as the CPU would read them."""
        words = range(address & ~3, address + size, 4)
        data = b"".join(self._chip.mcu.read_uint32(word).to_bytes(4, "little") for word in words)
        return data[address & 3 :][:size]

    def flash(self) -> bytes:
        """What a power cut now would leave."""
        return bytes(self._chip.mcu.flash[:_FLASH_SIZE])

    def files(self) -> dict[str, bytes]:
        return read_files(self.flash()[FILESYSTEM:])

    def soil_flash(self) -> None:
        """Leave no block of the sounds' volume blank, as on a board that has had no rest since long use."""
        flash = self._chip.mcu.flash
        for start in range(FILESYSTEM + FILE_SECTORS * SECTOR, _FLASH_SIZE, SECTOR):
            if flash[start : start + SECTOR] == b"\xff" * SECTOR:
                flash[start + SECTOR - 1] = 0
        self._chip.flash.refresh()

    def level(self, pin: int) -> bool:
        """Whether the chip drives a GPIO pin high."""
        return self._chip.mcu.gpio[pin].value == GPIOPinState.HIGH

    def drive(self, pin: int, level: bool | None) -> None:
        """Holds a GPIO pin high or low from outside, as a button does. None leaves it to its pull resistor."""
        if level is None:
            self._chip.mcu.gpio[pin].release_input()
        else:
            self._chip.mcu.gpio[pin].set_input_value(level)

    def watch(self, pin: int) -> list[Mark]:
        """A list that from now on gains a mark, valued 0 or 1, whenever `level(pin)` changes."""
        edges: list[Mark] = []

        def on_change(state: GPIOPinState, before: GPIOPinState) -> None:
            if GPIOPinState.HIGH in (state, before):
                edges.append(self._cpu.mark(int(state == GPIOPinState.HIGH)))

        self._chip.mcu.gpio[pin].add_listener(on_change)
        return edges

    @property
    def _cpu(self) -> Cpu:
        """The core that is executing."""
        return cast(Cpu, self._chip.mcu.core)


def _started_once(flash: bytes) -> bytes:
    pico = Pico(flash)
    pico.run_until(lambda: pico.usb.is_configured)  # which waits for boot.py
    if pico.read(FLASH_START_ADDRESS + FILESYSTEM - SECTOR, 4) == b"\xff" * 4:
        raise RuntimeError(pico.console.exec("exec(open('boot.py').read())") or "boot.py did not write the code area")
    return pico.flash()


def _flash_from_uf2(path: Path) -> bytearray:
    flash = bytearray(b"\xff" * _FLASH_SIZE)
    for address, payload in read_uf2(path).items():
        offset = address - FLASH_START_ADDRESS
        if not 0 <= offset <= _FLASH_SIZE - len(payload):
            raise UserError(f"{path}: not for a Pico, which has no flash at {address:#x}")
        flash[offset : offset + len(payload)] = payload
    return flash
