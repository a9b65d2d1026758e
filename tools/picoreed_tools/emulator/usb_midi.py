"""The USB MIDI port, seen from the host. It shares no code with the firmware, so that each is a check on the other."""

import re

from picoreed_tools.emulator.usb_host import MIDI_STREAMING, Pipe, UsbHost

_MESSAGE = re.compile(rb"\xf0[\x00-\x7f]*\xf7?|[\x80-\xff][\x00-\x7f]*")
# By code index number, from table 4-1 of the USB MIDI 1.0 specification.
_LENGTHS = (0, 0, 2, 3, 3, 1, 2, 3, 3, 3, 3, 3, 2, 2, 3, 1)
_SYSEX_GOES_ON = 4
_SYSTEM_COMMON_CODES = {1: 5, 2: 2, 3: 3}  # by length


def to_packets(data: bytes) -> bytes:
    """Event packets for messages that each have their status byte. A SysEx may lack its end."""
    packets = bytearray()
    for message in _MESSAGE.findall(data):
        status = message[0]
        for start in range(0, len(message), 3):
            piece = message[start : start + 3]
            if status == 0xF0:
                code = _SYSEX_GOES_ON + (len(piece) if piece.endswith(b"\xf7") else 0)
            else:
                code = _SYSTEM_COMMON_CODES[len(piece)] if 0xF0 < status < 0xF8 else status >> 4
            packets += bytes([code]) + piece.ljust(3, b"\0")
    return bytes(packets)


def from_packets(packets: bytes | bytearray) -> bytes:
    return b"".join(packets[at + 1 : at + 1 + _LENGTHS[packets[at] & 0x0F]] for at in range(0, len(packets), 4))


class UsbMidi(Pipe):
    """`write`, `unsent` and `received` are in event packets; `send` and `read` in MIDI bytes."""

    def __init__(self, host: UsbHost) -> None:
        super().__init__(host, MIDI_STREAMING)

    def send(self, data: bytes) -> None:
        self.write(to_packets(data))

    def read(self) -> bytes:
        """All that has come since the last call."""
        data = from_packets(self.received)
        self.received.clear()
        return data
