"""The keys of each kind of record, derived from the firmware's field tables."""

from collections.abc import Sequence
from functools import cached_property

from picoreed.memory.fields import Field, defaults
from picoreed.memory.performance_format import (
    ALL_PERFORMANCES,
    FIRST_LIBRARY_BANK,
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    MIDI_EFFECT_GROUP,
    NOTES,
    PACKED_PERFORMANCE_SIZE,
    PERFORMANCE_FIELDS,
    Inst,
)
from picoreed.memory.preset_format import DRUM_FIELDS, DRUM_SIZE, SIX_OP_RECORD_SIZE
from picoreed.memory.six_op_format import SIX_FUNCTION_FIELDS, SIX_VOICE_FIELDS
from picoreed.memory.voice_format import NAME_LENGTH, PACKED_VOICE_SIZE, VOICE_FIELDS
from picoreed_tools.errors import UserError

from .frequency import TUNINGS
from .keys import (
    DATA_MAX,
    SIX_OP_WORDS,
    WORDS,
    Frequency,
    InstrumentVoice,
    Key,
    Name,
    Plain,
    Settings,
    Slot,
    column_name,
)
from .syntax import Mistake, Section, brief, suggestion

_ROTATED = "pressure_pitch_bias"  # packed so that 0 is its centre
_SPLIT = "midi_effect"  # packed as a group and a place in the group
_GROUP_SIZE = 3
FUNCTION_KEYS = [field.name for field in SIX_FUNCTION_FIELDS]
_ALWAYS_ZERO = "op1_eg_shift"  # the firmware takes anything else as a sign of junk


class Form:
    """A record of fields. With a `packed_size` they share bytes; without, each has a byte of its own."""

    operators = 4
    words = WORDS

    def __init__(self, fields: Sequence[Field], packed_size: int = 0, built_in: bool = False) -> None:
        self._built_in = built_in  # the firmware plays these unchecked
        self.fields = list(fields)
        self.packed_size = packed_size
        self.defaults = defaults(self.fields)
        self.index = {field.name: index for index, field in enumerate(fields)}
        self._settings: dict[tuple[str, str], Settings] = {}  # a cache, as most values come again and again

    @cached_property
    def keys(self) -> dict[str, Key]:
        """Keys that stand for several fields come first."""
        index = self.index
        joint: dict[str, Key] = {}
        plain: dict[str, Key] = {}
        for name, position in index.items():
            column = column_name(name)
            part = name.removesuffix(column)
            if name == "name0":
                joint["name"] = Name(range(position, position + NAME_LENGTH))
            elif column == "coarse":
                tuning = [index[part + other] for other in TUNINGS[self.operators]._fields]
                joint[f"{part}freq"] = Frequency(self.operators, tuning)
            elif column == "voice_high":
                bank = FIRST_LIBRARY_BANK + position // INSTRUMENT_SIZE
                joint[f"{part}voice"] = InstrumentVoice(
                    position, index[f"{part}voice_low"], index[f"{part}reserved"], bank
                )
            elif name.endswith("_high"):
                stem = name.removesuffix("_high")
                joint[stem] = Slot(position, index[f"{stem}_low"], ALL_PERFORMANCES)
            if name.rstrip("0123456789") != "name":
                field = self.fields[position]
                plain[name] = Plain(
                    position, field._replace(high=0) if name == _ALWAYS_ZERO else field, self._room(field), self.words
                )
        return joint | plain

    def _room(self, field: Field) -> int | None:
        """The largest raw value that can be stored, or None if values must be in range."""
        if self._built_in:
            return None
        if not self.packed_size:
            return DATA_MAX
        return field.high if field.name == _SPLIT else field.mask

    def read(self, section: Section) -> dict[int, int]:
        """The values that a section sets, by field index."""
        values: dict[int, int] = {}
        known = self._settings
        count = 0
        for key, text, line in section.entries:
            settings = known.get((key, text)) or self._read_entry(section, key, text, line)
            values.update(settings)
            count += len(settings)
            if len(values) != count:
                raise self._set_twice(section, key, settings, line)
        return values

    def settings(self, key: str, text: str) -> Settings:
        """What one line or cell sets. Raises Mistake."""
        if (key, text) not in self._settings:
            self._settings[key, text] = self.keys[key].read(text)
        return self._settings[key, text]

    def complete(self, values: dict[int, int]) -> bytes:
        """A byte for every field."""
        record = bytearray(self.defaults)
        for index, value in values.items():
            record[index] = value
        return bytes(record)

    def _read_entry(self, section: Section, key: str, text: str, line: int) -> Settings:
        if key not in self.keys:
            advice = suggestion(key, self.keys, "docs/presets.md lists the keys")
            raise section.error(f"a {section.kind} has no key '{brief(key)}'; {advice}", line)
        try:
            return self.settings(key, text)
        except Mistake as mistake:
            raise section.error(f"{key} = {brief(text)}: {mistake}", line) from None

    def _set_twice(self, section: Section, key: str, settings: Settings, line: int) -> UserError:
        first, _, first_line = next(
            entry for entry in section.entries if dict(self._settings[entry[:2]]).keys() & dict(settings).keys()
        )
        return section.error(f"{key} is already set by {first} on line {first_line}; remove one of them", line)

    @cached_property
    def _places(self) -> list[tuple[int, int, int]]:
        return [(field.byte, field.shift, field.mask) for field in self.fields]

    def pack(self, values: bytes, spare: bytes = b"") -> bytes:
        """`spare` is a packed record that gives the bits which belong to no field."""
        if not self.packed_size:
            return values
        stored, places = list(values), self._places
        if (index := self.index.get(_ROTATED)) is not None:
            stored[index] = _rotate(self.fields[index], stored[index], -1)
        if (index := self.index.get(_SPLIT)) is not None and stored[index]:
            group, place = divmod(stored[index] - 1, _GROUP_SIZE)
            stored[index] = place + 1
            stored.append(group)
            places = [*places, (MIDI_EFFECT_GROUP.byte, MIDI_EFFECT_GROUP.shift, MIDI_EFFECT_GROUP.mask)]
        packed = list(spare or bytes(self.packed_size))
        for value, (byte, shift, mask) in zip(stored, places, strict=True):
            packed[byte] = packed[byte] & ~(mask << shift) | value << shift
        return bytes(packed)

    def unpack(self, packed: bytes) -> bytes:
        if not self.packed_size:
            return packed
        values = bytearray(packed[byte] >> shift & mask for byte, shift, mask in self._places)
        if (index := self.index.get(_ROTATED)) is not None:
            values[index] = _rotate(self.fields[index], values[index], +1)
        if (index := self.index.get(_SPLIT)) is not None and values[index]:
            group = MIDI_EFFECT_GROUP
            values[index] += _GROUP_SIZE * (packed[group.byte] >> group.shift & group.mask)
        return bytes(values)

    def position(self, index: int) -> int:
        """Of a field's byte in the stored record."""
        return self.fields[index].byte if self.packed_size else index

    def spare_bits(self, packed: bytes) -> bytes:
        """The record with only those bits left that belong to no field."""
        return bytes(all_ ^ known for all_, known in zip(packed, self.pack(self.unpack(packed)), strict=True))

    def compile(self, section: Section) -> bytes:
        """The packed record that a section describes."""
        return self.pack(self.complete(self.read(section)))


class SixOpForm(Form):
    operators = 6
    words = SIX_OP_WORDS

    def _read_entry(self, section: Section, key: str, text: str, line: int) -> Settings:
        if key in FUNCTION_KEYS and key not in self.keys:
            raise section.error(f"a DX7 bank does not carry {key}; put it in a section with no number", line)
        return super()._read_entry(section, key, text, line)


def check_notes(performance: bytes) -> None:
    """Takes a byte for every field. Raises Mistake."""
    notes = sum(performance[Inst.NOTES : INSTRUMENTS * INSTRUMENT_SIZE : INSTRUMENT_SIZE])
    if notes > NOTES:
        raise Mistake(f"the instruments have {notes} notes; share out {NOTES}, minding that inst 1 starts with all")


def _rotate(field: Field, value: int, direction: int) -> int:
    return value if value > field.high else (value + direction * field.default) % (field.high + 1)


BUILT_IN_VOICE = Form(VOICE_FIELDS, PACKED_VOICE_SIZE, built_in=True)
DRUM = Form([*VOICE_FIELDS, *DRUM_FIELDS], DRUM_SIZE, built_in=True)
BUILT_IN_SIX_OP = SixOpForm(
    [*SIX_VOICE_FIELDS, *(field._replace(byte=PACKED_VOICE_SIZE + field.byte) for field in SIX_FUNCTION_FIELDS)],
    SIX_OP_RECORD_SIZE,
    built_in=True,
)
BUILT_IN_PERFORMANCE = Form(PERFORMANCE_FIELDS, PACKED_PERFORMANCE_SIZE, built_in=True)
