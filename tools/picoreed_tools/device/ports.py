"""Finding the board, and saying why when it cannot be found or opened."""

import errno
import os
import string
from glob import glob
from pathlib import Path

import serial
from serial.tools.list_ports import comports

from picoreed_tools.errors import UserError

_RASPBERRY_PI, _MICROPYTHON = 0x2E8A, 0x0005  # USB vendor and product
_BOOT_PRODUCTS = (0x0003, 0x000F)  # the boot ROMs of the RP2040 and the RP2350
# Where a board in BOOTSEL shows: as a drive, and on Linux as a USB device even if nothing has mounted it.
_DRIVES = (
    [f"{letter}:/" for letter in string.ascii_uppercase[3:]]
    if os.name == "nt"
    else ["/Volumes/RP*", "/media/RP*", "/media/*/RP*", "/run/media/*/RP*"]
)
_USB_DEVICES = "/sys/bus/usb/devices/*"


def find_port() -> str:
    ports = sorted(port.device for port in comports() if (port.vid, port.pid) == (_RASPBERRY_PI, _MICROPYTHON))
    if len(ports) == 1:
        return ports[0]
    if ports:
        raise UserError(f"{len(ports)} boards are plugged in; choose with --port {' or --port '.join(ports)}")
    if _is_any_in_bootsel():
        raise UserError(
            "the board is in BOOTSEL mode; if it has MicroPython, plug it in again without holding the button; "
            "if it is new, copy the UF2 from `picoreed build` to its drive"
        )
    raise UserError(
        "no Pico running MicroPython was found; plug it in with a cable that carries data, or name it with --port; "
        "a new board first needs the UF2 from `picoreed build`"
    )


def why_closed(port: str) -> str:
    """mpremote does not pass on the cause, so this tries the port again."""
    try:
        serial.serial_for_url(port, exclusive=True).close()
    except OSError as error:
        is_denied = error.errno in (errno.EACCES, errno.EPERM) or "PermissionError" in str(error)
        if error.errno in (errno.EBUSY, errno.EAGAIN) or (is_denied and os.name == "nt"):
            return "is in use; close Thonny, mpremote or whatever else has it open"
        if is_denied:
            return "permission denied; join the port's group (dialout, or uucp on some systems), then log in again"
    except ValueError:
        pass  # a URL of a kind that pyserial does not know
    return "cannot be opened as a serial port; check the name and the cable, or leave out --port"


def _is_any_in_bootsel() -> bool:
    drives = [path for pattern in _DRIVES for path in glob(pattern)]
    identities = {(_text(path, "idVendor"), _text(path, "idProduct")) for path in glob(_USB_DEVICES)}
    return any("Raspberry Pi" in _text(drive, "INFO_UF2.TXT") for drive in drives) or any(
        (f"{_RASPBERRY_PI:04x}", f"{product:04x}") in identities for product in _BOOT_PRODUCTS
    )


def _text(folder: str, name: str) -> str:
    try:
        return Path(folder, name).read_text(errors="replace").strip()
    except OSError:
        return ""
