"""Universal messages, GM and GM2 among them, and Roland's GS."""

from .framing import ADDRESS_LENGTH, GS_DATA_SET, ROLAND, Frame

_NON_REAL_TIME, _REAL_TIME = 0x7E, 0x7F
_AFTER_DEVICE = 3
# By the bytes after the device number. The longest match counts.
_NAMES = {
    _NON_REAL_TIME: {
        "01": ("universal", "Sample Dump header"),
        "02": ("universal", "Sample Dump packet"),
        "03": ("universal", "Sample Dump request"),
        "04": ("universal", "MIDI Time Code setup"),
        "06 01": ("universal", "Identity Request"),
        "06 02": ("universal", "Identity Reply"),
        "07": ("universal", "File Dump"),
        "08": ("universal", "MIDI Tuning"),
        "08 08": ("GM2", "Scale/Octave Tuning, 1-byte form"),
        "08 09": ("universal", "Scale/Octave Tuning, 2-byte form"),
        "09 01": ("GM", "System On"),
        "09 02": ("GM", "System Off"),
        "09 03": ("GM2", "System On"),
        "7C": ("universal", "Wait"),
        "7D": ("universal", "Cancel"),
        "7E": ("universal", "NAK"),
        "7F": ("universal", "ACK"),
    },
    _REAL_TIME: {
        "01": ("universal", "MIDI Time Code"),
        "02": ("universal", "Show Control"),
        "03": ("universal", "Notation Information"),
        "04 01": ("GM2", "Master Volume"),
        "04 02": ("universal", "Master Balance"),
        "04 03": ("GM2", "Master Fine Tuning"),
        "04 04": ("GM2", "Master Coarse Tuning"),
        "04 05": ("universal", "Global Parameter Control"),
        "04 05 01 01 01 01 01": ("GM2", "Reverb Parameter"),
        "04 05 01 01 01 01 02": ("GM2", "Chorus Parameter"),
        "06": ("universal", "Machine Control command"),
        "07": ("universal", "Machine Control response"),
        "08": ("universal", "real-time MIDI Tuning"),
        "08 08": ("universal", "real-time Scale/Octave Tuning, 1-byte form"),
        "08 09": ("universal", "real-time Scale/Octave Tuning, 2-byte form"),
        "09 01": ("GM2", "Channel Pressure Destination"),
        "09 02": ("universal", "Key Pressure Destination"),
        "09 03": ("GM2", "Controller Destination"),
        "0A 01": ("GM2", "Key-Based Instrument Control"),
    },
}
_LONGEST = 7  # bytes

_GS_ADDRESS = _AFTER_DEVICE + len(GS_DATA_SET)
_GS_RESET = b"\x40\x00\x7f\x00"
_GS_PARTS = (10, *range(1, 10), *range(11, 17))  # by block number
_GS_RHYTHM = 0x15


def frame(message: bytes) -> Frame | None:
    is_gs = message.startswith(ROLAND) and message.startswith(GS_DATA_SET, _AFTER_DEVICE)
    return Frame(_GS_ADDRESS) if is_gs else None


def describe(message: bytes) -> tuple[str, str] | None:
    if frame(message):
        return "GS", _gs(message[_GS_ADDRESS:-2])
    if message[1] not in _NAMES:
        return None
    body = message[_AFTER_DEVICE:-1]
    for length in range(_LONGEST, 0, -1):
        if found := _NAMES[message[1]].get(body[:length].hex(" ").upper()):
            return found
    return "universal", f"{'real-time' if message[1] == _REAL_TIME else 'non-real-time'} message"


def _gs(body: bytes) -> str:
    if body == _GS_RESET:
        return "Reset"
    match list(body):
        case [0x40, block, parameter, mode] if block >> 4 == 1 and parameter == _GS_RHYTHM:
            return f"change: part {_GS_PARTS[block % 16]} plays {f'drum map {mode}' if mode else 'melody'}"
    return f"change: address {body[:ADDRESS_LENGTH].hex(' ').upper()}"
