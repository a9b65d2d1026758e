"""What the USB device says it is: MicroPython's own serial port, and after it one MIDI cable each way.

The layouts are those of USB 2.0 chapter 9, and of chapter 6 of the USB MIDI 1.0 specification.
"""

import struct

__baked__ = True

MIDI_OUT = 0x03  # endpoints, named as the host sees them
MIDI_IN = 0x83
MAX_PACKET = 64

# MicroPython's identity, by which tools find the REPL. The release differs, as hosts may cache descriptors by it.
_VENDOR, _PRODUCT, _RELEASE = 0x2E8A, 0x0005, 0x0110
_MAKER_STRING, _NAME_STRING, _SERIAL_NUMBER_STRING, _SERIAL_PORT_STRING = range(1, 5)
STRINGS = (None, None, "picoreed")  # by index; MicroPython supplies the others

_DEVICE, _CONFIGURATION, _INTERFACE, _ENDPOINT, _ASSOCIATION = 0x01, 0x02, 0x04, 0x05, 0x0B
_CLASS_INTERFACE, _CLASS_ENDPOINT = 0x24, 0x25
_BULK, _INTERRUPT = 2, 3
_BUS_POWERED, _MILLIAMPS = 0x80, 250

# Interface numbers, then the class, subclass and protocol of each.
_SERIAL_CONTROL, _SERIAL_DATA, _AUDIO_CONTROL, _MIDI_STREAMING = range(4)
_CLASSES = ((0x02, 0x02, 0), (0x0A, 0, 0), (0x01, 0x01, 0), (0x01, 0x03, 0))
_COMPOSITE = (0xEF, 0x02, 0x01)

_HEADER, _IN_JACK, _OUT_JACK = 1, 2, 3  # subtypes
_GENERAL = 1
_EMBEDDED, _EXTERNAL = 1, 2
_FROM_HOST, _TO_MODULE, _FROM_MODULE, _TO_HOST = range(1, 5)  # jacks
_VERSION_1 = 0x0100


def _descriptor(kind: int, layout: str, *fields: int) -> bytes:
    return struct.pack("<BB" + layout, 2 + struct.calcsize("<" + layout), kind, *fields)


def _pair(first: int, string: int) -> bytes:
    """Ties two interfaces into one function."""
    return _descriptor(_ASSOCIATION, "6B", first, 2, *_CLASSES[first], string)


def _interface(number: int, endpoints: int, string: int = 0) -> bytes:
    return _descriptor(_INTERFACE, "7B", number, 0, endpoints, *_CLASSES[number], string)


def _serial_port() -> bytes:
    """As the built-in driver has it."""
    return (
        _pair(_SERIAL_CONTROL, 0)
        + _interface(_SERIAL_CONTROL, 1, _SERIAL_PORT_STRING)
        + _descriptor(_CLASS_INTERFACE, "BH", 0, 0x0120)  # CDC 1.2
        + _descriptor(_CLASS_INTERFACE, "3B", 1, 0, _SERIAL_DATA)  # no call management
        + _descriptor(_CLASS_INTERFACE, "2B", 2, 0b0110)  # takes line settings and breaks
        + _descriptor(_CLASS_INTERFACE, "3B", 6, _SERIAL_CONTROL, _SERIAL_DATA)  # the union of the two
        + _descriptor(_ENDPOINT, "BBHB", 0x81, _INTERRUPT, 8, 1)
        + _interface(_SERIAL_DATA, 2)
        + _descriptor(_ENDPOINT, "BBHB", 0x02, _BULK, MAX_PACKET, 0)
        + _descriptor(_ENDPOINT, "BBHB", 0x82, _BULK, MAX_PACKET, 0)
    )


def _cable(in_kind: int, in_jack: int, out_kind: int, out_jack: int) -> bytes:
    """A MIDI IN jack, and a MIDI OUT jack whose one pin it feeds."""
    source = _descriptor(_CLASS_INTERFACE, "4B", _IN_JACK, in_kind, in_jack, 0)
    return source + _descriptor(_CLASS_INTERFACE, "7B", _OUT_JACK, out_kind, out_jack, 1, in_jack, 1, 0)


def _midi_endpoint(address: int, jack: int) -> bytes:
    standard = _descriptor(_ENDPOINT, "BBH3B", address, _BULK, MAX_PACKET, 0, 0, 0)
    return standard + _descriptor(_CLASS_ENDPOINT, "3B", _GENERAL, 1, jack)


def _midi_port() -> bytes:
    streaming = (
        _cable(_EMBEDDED, _FROM_HOST, _EXTERNAL, _TO_MODULE)
        + _cable(_EXTERNAL, _FROM_MODULE, _EMBEDDED, _TO_HOST)
        + _midi_endpoint(MIDI_OUT, _FROM_HOST)
        + _midi_endpoint(MIDI_IN, _TO_HOST)
    )
    return (
        _pair(_AUDIO_CONTROL, _NAME_STRING)
        + _interface(_AUDIO_CONTROL, 0, _NAME_STRING)
        + _descriptor(_CLASS_INTERFACE, "BHHBB", _HEADER, _VERSION_1, 9, 1, _MIDI_STREAMING)  # totals count the header
        + _interface(_MIDI_STREAMING, 2, _NAME_STRING)
        + _descriptor(_CLASS_INTERFACE, "BHH", _HEADER, _VERSION_1, 7 + len(streaming))
        + streaming
    )


def _configuration(functions: bytes) -> bytes:
    fields = (9 + len(functions), len(_CLASSES), 1, 0, _BUS_POWERED, _MILLIAMPS // 2)
    return _descriptor(_CONFIGURATION, "H5B", *fields) + functions


_IDENTITY = (_VENDOR, _PRODUCT, _RELEASE, _MAKER_STRING, _NAME_STRING, _SERIAL_NUMBER_STRING)
DEVICE = _descriptor(_DEVICE, "H4B3H4B", 0x0200, *_COMPOSITE, MAX_PACKET, *_IDENTITY, 1)
CONFIGURATION = _configuration(_serial_port() + _midi_port())
