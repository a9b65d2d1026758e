"""Importing the firmware's hardware modules on CPython."""

import importlib
import sys


def import_hardware(*names, chip="RP2040", **stand_ins):
    """Those modules, such as "hw.usb", afresh and leaving no trace, with stand-ins for MicroPython's own by name."""

    def take_out():
        ours = [name for name in sys.modules if name in stand_ins or name.startswith(("picoreed.hw", "picoreed.board"))]
        return {name: sys.modules.pop(name) for name in ours}

    before = take_out()
    sys.modules.update(stand_ins)
    sys.implementation._machine = chip
    try:
        return [importlib.import_module(f"picoreed.{name}") for name in names]
    finally:
        del sys.implementation._machine
        take_out()
        sys.modules.update(before)
