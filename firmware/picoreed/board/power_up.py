"""What boot.py does, once the code can be imported. It all holds at the REPL too."""

import json
from typing import Any

import machine
import utime
import vfs

from picoreed.hw.flash import READ_SIZE, WRITE_SIZE, FlashDevice
from picoreed.hw.usb import Usb, is_usb_started
from picoreed.loader.volume import open_volume, volume_flash

STATE_FOLDER = "/state"


class Started:
    """What `power_up` has made."""

    flash: FlashDevice | None
    usb: Usb | None


def power_up() -> None:
    """A soft reset leaves USB plain, because mpremote begins with one, and would lose its port every time."""
    Started.flash = Started.usb = None
    if flash := volume_flash():
        Started.flash = FlashDevice(flash)
        vfs.mount(open_volume(Started.flash, readsize=READ_SIZE, progsize=WRITE_SIZE), STATE_FOLDER)
    with open("/board.json") as file:
        board = json.load(file)
    if board["usb_midi"] and not is_usb_started() and not wants_repl(board):
        Started.usb = Usb()


def wants_repl(board: dict[str, Any]) -> bool:
    """Whether the rescue pin is grounded, or a panel button is held."""
    numbers = list(board["buttons"].values()) + ([] if board["repl_pin"] is None else [board["repl_pin"]])
    pins = [machine.Pin(number, machine.Pin.IN, machine.Pin.PULL_UP) for number in numbers]
    utime.sleep_ms(1)  # for the pull-ups to charge the wires
    return not all(pin.value() for pin in pins)
