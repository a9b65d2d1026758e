"""How values are spelt. The field tables give ranges and defaults; this adds only what the panel would show."""

import re
from collections.abc import Sequence
from typing import Protocol

from picoreed.dsp.layout import Noise
from picoreed.memory.fields import Field
from picoreed.memory.performance_format import DEVICE_ALL, DEVICE_OFF, FROM_BANK_E, FROM_LIBRARY, OMNI
from picoreed.memory.preset_format import PRESET_VOICES, SELECTABLE_VOICES
from picoreed.memory.six_op_format import SIX_CONTROLLERS
from picoreed.memory.voice_format import BANK_VOICES

from .frequency import TUNINGS, read_tuning, write_frequency
from .slots import library_place, slot_name, slot_number
from .syntax import Mistake, quote, unquote

RAW = "raw:"  # before a number, stores it as it is, in range or not
DATA_MAX = 0x7F

Settings = tuple[tuple[int, int], ...]  # pairs of a field's index and its value

_NUMBER = re.compile(r"[+-]?[0-9]{1,9}")
_PART = re.compile(r"(?:op|inst)\d_")
_CENTRED = {"detune", "transpose", "note_shift", "breath_pitch_bias", "pressure_pitch_bias", "tune"}
_FROM_ONE = {"algorithm", "channel"}
WORDS = {
    "wave": "w1 w2 w3 w4 w5 w6 w7 w8",
    "lfo_wave": "saw square triangle random",
    "noise": " ".join(kind.name.lower() for kind in Noise),
    "output": "off left right both",
    "lfo": "off first second vibrato",
    "effect": "off hall room plate delay delay_lr echo distortion_reverb distortion_echo gate reverse_gate",
    "lfo_control": "breath lip off",
}
_CURVES = "-lin -exp +exp +lin"
_TARGETS = "none vibrato tremolo vibrato+tremolo eg_bias vibrato+eg_bias tremolo+eg_bias all"
SIX_OP_WORDS = {
    "lfo_wave": "triangle saw_down saw_up square sine random",
    **dict.fromkeys(("left_curve", "right_curve"), _CURVES),
    **{f"{controller}_targets": _TARGETS for controller in SIX_CONTROLLERS},
}
_SPECIAL_VALUES = {"channel": {OMNI: "omni"}, "device": {DEVICE_OFF: "off", DEVICE_ALL: "all"}}


class Key(Protocol):
    """One way to write one field or several."""

    def read(self, text: str) -> Settings:
        """Raises Mistake."""

    def write(self, values: Sequence[int]) -> str | None:
        """None if this key cannot spell these values exactly."""


def column_name(key: str) -> str:
    return _PART.sub("", key, count=1)


def read_raw(text: str, limit: int) -> int:
    number = text.removeprefix(RAW)
    if not _NUMBER.fullmatch(number) or not 0 <= int(number) <= limit:
        raise Mistake(f"there is room for {RAW}0 to {RAW}{limit}")
    return int(number)


class Plain:
    """One field, as a number or a word."""

    def __init__(self, index: int, field: Field, raw_limit: int | None, spellings: dict[str, str] = WORDS) -> None:
        name = column_name(field.name)
        self._index, self._raw_limit = index, raw_limit
        self._signed = name in _CENTRED
        self._zero = field.default if self._signed else -(name in _FROM_ONE)  # the stored value that is written 0
        self._is_switch = field.high == 1 and not name.endswith("_high")
        words = "off on" if self._is_switch else spellings.get(name, "")
        self._words = _SPECIAL_VALUES.get(name) or dict(enumerate(words.split()))
        self._valid = range(field.low, field.high + 1)

    def read(self, text: str) -> Settings:
        text = text.lower()
        if text.startswith(RAW) and self._raw_limit is not None:
            return ((self._index, read_raw(text, self._raw_limit)),)
        if _NUMBER.fullmatch(text):
            value = int(text) + self._zero
            if value in self._valid and (self._is_switch or value not in self._words):
                return ((self._index, value),)
        for value, word in self._words.items():
            if word == text:
                return ((self._index, value),)
        raise Mistake(f"use {self.choices()}")

    def write(self, values: Sequence[int]) -> str:
        return self.spell(values[self._index])

    def spell(self, value: int) -> str:
        if value not in self._valid:
            return f"{RAW}{value}"
        shown = value - self._zero
        return self._words.get(value) or (f"{shown:+}" if self._signed and shown else str(shown))

    def choices(self) -> str:
        numbers = [self.spell(value) for value in self._valid if value not in self._words]
        span = [f"{numbers[0]} to {numbers[-1]}"] if len(numbers) > 1 else numbers
        *others, last = [*span, *self._words.values()]
        return f"{', '.join(others)} or {last}" if others else last


class Frequency:
    def __init__(self, operators: int, indexes: Sequence[int]) -> None:
        self._operators = operators
        self._indexes = indexes  # of the fields of its tuning

    def read(self, text: str) -> Settings:
        tuning = read_tuning(text, self._operators)
        settings = tuple(zip(self._indexes, tuning, strict=True))
        return settings if tuning.fixed else settings[:3]  # a ratio leaves the range alone

    def write(self, values: Sequence[int]) -> str | None:
        return write_frequency(TUNINGS[self._operators](*(values[index] for index in self._indexes)).heard)


class Slot:
    """A voice or performance number, which is stored as its top bit and its low seven."""

    def __init__(self, high: int, low: int, slots: int) -> None:
        self._high, self._low, self._slots = high, low, range(slots)

    def read(self, text: str) -> Settings:
        high, low = divmod(slot_number(text, self._slots), DATA_MAX + 1)
        return (self._high, high), (self._low, low)

    def write(self, values: Sequence[int]) -> str | None:
        number = values[self._high] * (DATA_MAX + 1) + values[self._low]
        return slot_name(number) if number in self._slots else None


class InstrumentVoice(Slot):
    """Also a voice of the library or of bank E, for which two of the reserved fields are used."""

    def __init__(self, high: int, low: int, mark: int, bank: int) -> None:
        super().__init__(high, low, PRESET_VOICES)
        self._mark, self._bank = mark, bank

    def read(self, text: str) -> Settings:
        if ":" in text:
            bank, slot = library_place(text)
            return (self._high, 0), (self._low, slot), (self._mark, FROM_LIBRARY), (self._bank, bank)
        if (number := slot_number(text, range(SELECTABLE_VOICES))) >= PRESET_VOICES:
            return (self._high, 0), (self._low, number - PRESET_VOICES), (self._mark, FROM_BANK_E)
        return super().read(text)

    def write(self, values: Sequence[int]) -> str | None:
        if not values[self._high] and (slot := values[self._low]) < BANK_VOICES:
            if values[self._mark] == FROM_BANK_E:
                return slot_name(PRESET_VOICES + slot)
            if values[self._mark] == FROM_LIBRARY and values[self._bank]:
                return f"{values[self._bank]}:{slot + 1}"
        return super().write(values)


class Name:
    def __init__(self, indexes: Sequence[int]) -> None:
        self._indexes = indexes

    def read(self, text: str) -> Settings:
        name, length = unquote(text).rstrip(b" "), len(self._indexes)
        if len(name) > length:
            raise Mistake(f"this has {len(name)} characters; shorten it to {length}")
        return tuple(zip(self._indexes, name.ljust(length), strict=True))

    def write(self, values: Sequence[int]) -> str:
        return quote(bytes(values[index] for index in self._indexes))
