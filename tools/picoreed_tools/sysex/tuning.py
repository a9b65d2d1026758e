"""The MIDI Tuning Standard."""

from collections.abc import Sequence
from functools import reduce
from operator import xor

from picoreed.memory.tuning_format import NO_NOTE_STEPS

from .framing import END, NON_REAL_TIME, REAL_TIME, START, Frame

KEYS = 128
NAME_LENGTH = 16

_ALL_DEVICES = 0x7F
_TUNING = 0x08
_SUB_ID, _FORM, _DATA = 3, 4, 5  # positions
_BULK_DUMP, _BANK_DUMP = 0x01, 0x04
_KEY_BYTES = 3
_STEPS = 1 << 14  # to a semitone
SILENT = NO_NOTE_STEPS / _STEPS  # as a pitch
_NO_CHANGE = KEYS * _STEPS - 1  # 7F 7F 7F
# By the second sub-ID: the name, and how many bytes choose the tuning. One is a program; two are a bank and a program.
_FORMS = {
    0x00: ("bulk dump request", 1),
    _BULK_DUMP: ("bulk dump", 1),
    0x02: ("single note change", 1),
    0x03: ("bulk dump request", 2),
    _BANK_DUMP: ("key-based dump", 2),
    0x05: ("scale/octave dump, 1-byte form", 2),
    0x06: ("scale/octave dump, 2-byte form", 2),
    0x07: ("single note change", 2),
}
_REQUESTS = (0x00, 0x03)
_DUMPS = (_BULK_DUMP, _BANK_DUMP, 0x05, 0x06)  # these have a name


def can_hold(pitch: float) -> bool:
    """A pitch is a key number of equal temperament, where 69 is 440 Hz."""
    return 0 <= round(pitch * _STEPS) < _NO_CHANGE


def bulk_dump(name: str, pitches: Sequence[float | None]) -> bytes:
    """To tuning program 0. A key with no pitch is left as it is."""
    body = bytearray([NON_REAL_TIME, _ALL_DEVICES, _TUNING, _BULK_DUMP, 0])
    body += name.encode("ascii")[:NAME_LENGTH].ljust(NAME_LENGTH)
    for pitch in pitches:
        steps = _NO_CHANGE if pitch is None else round(pitch * _STEPS)
        body += bytes([steps >> 14, steps >> 7 & 0x7F, steps & 0x7F])
    return bytes([START, *body, reduce(xor, body), END])


def _split(message: bytes) -> tuple[int, bytes, bytes] | None:
    """The form, the bytes that choose the tuning, and the rest without the F7."""
    if len(message) <= _DATA or message[1] not in (NON_REAL_TIME, REAL_TIME) or message[_SUB_ID] != _TUNING:
        return None
    if message[_FORM] not in _FORMS or len(message) <= (rest := _DATA + _FORMS[message[_FORM]][1]):
        return None
    return message[_FORM], message[_DATA:rest], message[rest:-1]


def tuned_program(message: bytes) -> tuple[int, int] | None:
    """The bank and the program that a message retunes."""
    if (found := _split(message)) and found[0] not in _REQUESTS:
        bank, program = found[1].rjust(2, b"\0")
        return bank, program
    return None


def is_dump(message: bytes) -> bool:
    found = _split(message)
    return found is not None and found[0] in _DUMPS


def hertz(message: bytes) -> list[float | None]:
    """Of each key of a whole dump of all keys, where None is no change and 0 is silent. Empty for any other message."""
    found = _split(message)
    if not found or found[0] not in (_BULK_DUMP, _BANK_DUMP):
        return []
    data = found[2][NAME_LENGTH:-1]
    if len(data) != KEYS * _KEY_BYTES:
        return []
    steps = [key << 14 | high << 7 | low for key, high, low in zip(data[::3], data[1::3], data[2::3], strict=True)]
    return [None if each == _NO_CHANGE else _hertz(each / _STEPS) for each in steps]


def _hertz(pitch: float) -> float:
    return 0 if pitch == SILENT else round(440 * 2 ** ((pitch - 69) / 12), 4)


def frame(message: bytes) -> Frame | None:
    """Makers disagree about what a dump's checksum covers, so it is not checked."""
    return None


def describe(message: bytes) -> tuple[str, str] | None:
    if not (found := _split(message)):
        return None
    form, choice, rest = found
    words = [f"bank {choice[0]}"] * (len(choice) > 1) + [f"program {choice[-1]}"]
    if form in _DUMPS:
        words.append(f"'{rest[:NAME_LENGTH].decode().rstrip()}'")
    elif form not in _REQUESTS and rest:
        words.append(f"{rest[0]} key{'s' * (rest[0] != 1)}")
    return "universal", f"{'real-time ' * (message[1] == REAL_TIME)}MIDI Tuning {_FORMS[form][0]}: {', '.join(words)}"
