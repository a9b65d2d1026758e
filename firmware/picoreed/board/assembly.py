"""Putting the module and its hardware together as the board file describes them."""

from typing import TYPE_CHECKING, Any, cast

import machine
import utime

from picoreed.board.app import App
from picoreed.board.erasing import Eraser
from picoreed.board.mapping import MappedBanks, mapped_firmware_file
from picoreed.board.power_up import STATE_FOLDER, Started
from picoreed.faults import EXCEPTION, Faults
from picoreed.hw import registers
from picoreed.hw.audio import Audio
from picoreed.hw.buttons import Buttons
from picoreed.hw.din import Din
from picoreed.hw.display import Display
from picoreed.hw.i2s import I2s
from picoreed.hw.interrupt import Interrupt
from picoreed.hw.knobs import FootSwitch, Knob
from picoreed.hw.led import Led
from picoreed.hw.pwm import Pwm
from picoreed.hw.radio_led import RadioLed
from picoreed.hw.second_core import SecondCore
from picoreed.hw.usb import Usb
from picoreed.instrument import new_module
from picoreed.loader.layout import PRESETS_FILE
from picoreed.memory.settings_format import Setting
from picoreed.midi.inner_port import InnerPort
from picoreed.midi.port import Port
from picoreed.midi.usb_layout import RING_SIZE

if TYPE_CHECKING:
    from array import array

    from picoreed.module import Module
    from picoreed.panel.panel import Panel


def connect(board: dict[str, Any], core: "array[int]", din_ring: memoryview, audio_rings: memoryview) -> App:
    led = Led(board["led"]) if isinstance(board["led"], int) else RadioLed(board["led"], core)
    faults = Faults()
    module = new_module(core, STATE_FOLDER, mapped_firmware_file(PRESETS_FILE), faults, board["xg"])
    module.set_mode(module.settings[Setting.POWER_UP_MODE])
    midi, sound = board["midi"], board["audio"]
    din = Din(din_ring, midi["uart"], midi["in"], midi["out"], module.reception.hang_up)
    second_core = _second_core(module, din) if board["cores"] == 2 else None
    output = I2s(sound["data"], sound["bit_clock"]) if sound["output"] == "i2s" else Pwm(sound["left"])
    audio = Audio(core, audio_rings, output, sound["enable"], second_core or Interrupt())
    app = App(module, audio, led)
    app.second_core = second_core
    app.add_driver(din, second_core.position if second_core else None)
    app.chores.append(second_core.tick if second_core else din.check_line)
    if not second_core:
        module.store.hush = audio.hush
    if Started.flash:
        module.wt11.banks = MappedBanks(module.store, Started.flash)
        app.eraser = Eraser(Started.flash, module.store.hush)
        if second_core:
            Started.flash.meanwhile = module.store.meanwhile = app.play_meanwhile
    _attach_panel(app, board)
    if board["usb_midi"]:
        (Started.usb or Usb()).connect(Port("USB", bytearray(RING_SIZE)), app)
    if faults.last:
        led.show_fault(faults.last)
    return app


def _second_core(module: "Module", din: Din) -> SecondCore | None:
    """Unless it cannot be trusted."""
    has_hung = machine.mem32[registers.RESTART_NOTE] == registers.CORE_1_HUNG
    machine.mem32[registers.RESTART_NOTE] = 0
    if has_hung:
        module.faults.report(EXCEPTION, "one core only: core 1 hung")
    return None if has_hung else SecondCore(module, din)


def _attach_panel(app: App, board: dict[str, Any]) -> None:
    panel = cast("Panel", app.module.panel)
    app.module.now = panel.view.noticed_at = utime.ticks_ms()  # a fault from start-up is shown from now
    if board["display"]:
        app.display = Display(panel.screen, board["display"])
        app.chores.append(app.display.update)
    if board["buttons"]:
        app.hand_controls.append(Buttons(panel, board["buttons"]).poll)
    if board["knobs"] or board["switches"]:
        port = InnerPort("the knobs", app.module.reception.receive)
        app.hand_controls += [Knob(port, wiring).poll for wiring in board["knobs"]]
        app.hand_controls += [FootSwitch(port, wiring).poll for wiring in board["switches"]]
    app.chores += app.hand_controls
