"""Putting the module and its hardware together as the board file describes them."""

from typing import TYPE_CHECKING, Any

from picoreed.board.app import App
from picoreed.board.erasing import Eraser
from picoreed.board.power_up import STATE_FOLDER, sounds_flash, usb
from picoreed.faults import Faults
from picoreed.hw.audio import Audio
from picoreed.hw.din import Din
from picoreed.hw.led import Led
from picoreed.hw.usb import Usb
from picoreed.instrument import new_module
from picoreed.memory.settings_format import Setting
from picoreed.midi.port import Port
from picoreed.midi.usb_layout import RING_SIZE

if TYPE_CHECKING:
    from array import array

_PRESETS_FOLDER = "/picoreed"


def connect(
    board: dict[str, Any],
    core: "array[int]",
    din_ring: memoryview,
    audio_rings: memoryview,
) -> App:
    from picoreed.board.choices import choose_interrupt, choose_output, choose_second_core

    if isinstance(board["led"], int):
        led = Led(board["led"])
    else:
        from picoreed.hw.radio_led import RadioLed

        led = RadioLed(board["led"], core)
    faults = Faults()
    module = new_module(core, STATE_FOLDER, _PRESETS_FOLDER, faults, board["xg"])
    module.set_mode(module.settings[Setting.POWER_UP_MODE])
    midi = board["midi"]
    din = Din(din_ring, midi["uart"], midi["in"], midi["out"], module.hang_up)
    second_core = choose_second_core(module, din) if board["cores"] == 2 else None
    filler = second_core or choose_interrupt()
    audio = Audio(core, audio_rings, choose_output(board["audio"]), board["audio"]["enable"], filler)
    app = App(module, audio, led)
    app.second_core = second_core
    app.add_driver(din, second_core.position if second_core else None)
    app.chores.append(second_core.tick if second_core else din.check_line)
    if not second_core:
        module.store.hush = audio.hush
    if sounds_flash:
        app.eraser = Eraser(sounds_flash, module.store.hush)
    if board["display"] or board["buttons"]:
        from picoreed.board.front import attach_panel

        attach_panel(app, board)
    if board["usb_midi"]:
        (usb or Usb()).connect(Port("USB", bytearray(RING_SIZE)), app)
    if faults.last:
        led.show_fault(faults.last)
    return app
