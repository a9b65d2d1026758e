"""A 32-voice bank (VMEM) that a librarian saved without its SysEx header, checksum and F7."""

from collections.abc import Iterator

from .events import Event, Source, Unusable, Warn
from .wire import SYSEX_END, at_wire_speed

_VOICE_SIZE = 128
_BANK_SIZE = 32 * _VOICE_SIZE
_HEADER = bytes.fromhex("F0 43 00 04 20 00")
_NAME = slice(57, 67)
_DX7_NAME = slice(118, 128)
_OPERATOR_STARTS = (0, 10, 20, 30)
_ENVELOPE_MAXIMA = (31, 31, 31, 15, 15)  # AR, D1R, D2R, RR and D1L, which open each operator


def recognise(data: bytes) -> Source | None:
    """DX7 banks have the same size, so every voice must have a 4-operator name and envelopes."""
    if len(data) != _BANK_SIZE or not data.isascii() or not any(data):
        return None
    voices = [data[start : start + _VOICE_SIZE] for start in range(0, _BANK_SIZE, _VOICE_SIZE)]
    if not all(map(_is_four_operator, voices)):
        if all(_is_name(voice[_DX7_NAME]) for voice in voices):
            raise Unusable("looks like a DX7 bank with no SysEx header; 6-operator voices cannot be played")
        raise Unusable("has the size of a voice bank with no SysEx header, but not 32 valid 4-operator voices")

    def play(warn: Warn) -> Iterator[Event]:
        warn(0, "voice bank has no SysEx header or checksum; added them")
        return at_wire_speed([(0, _HEADER + data + bytes([-sum(data) & 0x7F, SYSEX_END]))], warn)

    return Source("headerless voice bank", play)


def _is_name(field: bytes) -> bool:
    return min(field) >= ord(" ")


def _is_four_operator(voice: bytes) -> bool:
    return _is_name(voice[_NAME]) and all(
        voice[start + index] <= maximum for start in _OPERATOR_STARTS for index, maximum in enumerate(_ENVELOPE_MAXIMA)
    )
