"""Putting the module together as a board file describes it. The build has checked that file."""

import gc
from typing import TYPE_CHECKING, Any

import machine
import utime

from picoreed.hw import registers
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.hw.app import App
    from picoreed.hw.i2s import I2s
    from picoreed.hw.pwm import Pwm

_STATE_FOLDER = "/state"
_PRESETS_FOLDER = "/presets"
_FASTEST_AT_RESET_VOLTAGE = const(133)  # MHz
_VOLTAGE_MASK = const(0xF0)
_VOLTAGE_1_15 = const(12 << 4)


def wants_repl(board: dict[str, Any]) -> bool:
    """Whether the rescue pin is grounded, or a panel button is held."""
    numbers = list(board["buttons"].values()) + ([] if board["repl_pin"] is None else [board["repl_pin"]])
    pins = [machine.Pin(number, machine.Pin.IN, machine.Pin.PULL_UP) for number in numbers]
    utime.sleep_ms(1)  # for the pull-ups to charge the wires
    return not all(pin.value() for pin in pins)


def _set_clock(megahertz: int) -> None:
    """Before any output starts: each works out its divider only once."""
    if megahertz > _FASTEST_AT_RESET_VOLTAGE and not registers.IS_RP2350:
        machine.mem32[registers.REGULATOR] = machine.mem32[registers.REGULATOR] & ~_VOLTAGE_MASK | _VOLTAGE_1_15
        utime.sleep_ms(1)
    machine.freq(megahertz * 1_000_000)


def _output(audio: dict[str, Any]) -> "I2s | Pwm":
    if audio["output"] == "i2s":
        from picoreed.hw.i2s import I2s

        return I2s(audio["data"], audio["bit_clock"])
    from picoreed.hw.pwm import Pwm

    return Pwm(audio["left"])


def assemble(board: dict[str, Any]) -> "App":
    """The large blocks come first and the imports after, so that the heap is not left in pieces."""
    _set_clock(board["clock_mhz"])
    from picoreed.synth.engine import new_engine

    gc.collect()
    core = new_engine(board["voices"])

    from picoreed.faults import Faults
    from picoreed.hw.app import App
    from picoreed.hw.audio import Audio
    from picoreed.hw.din import Din
    from picoreed.hw.led import Led
    from picoreed.memory.settings_format import Setting
    from picoreed.module import Module

    midi = board["midi"]
    din = Din(midi["uart"], midi["in"], midi["out"])
    audio = Audio(core, _output(board["audio"]), board["audio"]["enable"])
    led = Led(board["led"])
    faults = Faults()
    module = Module(core, _STATE_FOLDER, _PRESETS_FOLDER, faults)
    module.set_mode(module.settings[Setting.POWER_UP_MODE])
    app = App(module, audio, led)
    app.add_driver(din)
    if faults.last:
        led.show_fault(faults.last)
    return app
