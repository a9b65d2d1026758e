"""The WT11's performance. Unpacked, it is PCED and PCED2 end to end; packed, it is PMEM and PMEM2."""

from picoreed.memory.fields import Field, Offsets, defaults, name_fields, plan

__baked__ = True

INSTRUMENTS = 8
NOTES = 8  # shared by the instruments
OMNI = 16
BANK_PERFORMANCES = 32
PMEM_SIZE = 76
PMEM2_SIZE = 25
PACKED_PERFORMANCE_SIZE = PMEM_SIZE + PMEM2_SIZE

INSTRUMENT_FIELDS = [
    Field("notes", NOTES, 0, byte=0),
    Field("voice_high", 1, 0, byte=0, shift=4),
    Field("voice_low", 127, 0, byte=1),
    Field("channel", OMNI, 0, byte=2),
    Field("low_key", 127, 0, byte=3),
    Field("high_key", 127, 127, byte=4),
    Field("detune", 14, 7, byte=5),
    Field("note_shift", 48, 24, byte=6),
    Field("volume", 99, 99, byte=7),
    Field("output", 3, 3, byte=0, shift=5),  # bit 0 left, bit 1 right
    Field("lfo", 3, 3, byte=2, shift=5),  # none, the first active instrument's, the second's, or its own vibrato
    Field("micro_tuning", 1, 0, byte=6, shift=6),
]


def _instrument(index: int) -> list[Field]:
    initial = {"notes": NOTES if index == 0 else 0, "channel": index, "lfo": min(index + 1, 3)}
    return [
        field._replace(
            name=f"inst{index + 1}_{field.name}",
            byte=field.byte + 8 * index,
            default=initial.get(field.name, field.default),
        )
        for field in INSTRUMENT_FIELDS
    ]


# The MIDI effect of the TX81Z and DX11 is packed in two pieces: 0 if the first is 0, else 3 * second + first.
MIDI_EFFECT_GROUP = Field("midi_effect_group", 3, 0, byte=64, shift=4)
PCED_FIELDS = [
    *(field for index in range(INSTRUMENTS) for field in _instrument(index)),
    Field("micro_tuning_table", 12, 0, byte=64),
    Field("alternate", 1, 0, byte=65),
    Field("midi_effect", 12, 0, byte=65, shift=1, bits=2),
    Field("micro_tuning_key", 11, 0, byte=65, shift=3),
    *name_fields("SINGLE    ", byte=66),
]

_EFFECT_FIELDS = {
    8: Field("effect", 10, 0, byte=0, bits=7),
    9: Field("effect_balance", 99, 50, byte=0),
    12: Field("effect_time", 36, 15, byte=0, bits=7),
    15: Field("lfo_control", 2, 0, byte=0, bits=7),  # breath, lip or off
}
PCED2_FIELDS = [
    *(
        field
        for index in range(INSTRUMENTS)
        for field in (
            Field(f"inst{index + 1}_reserved", 31, 0, byte=PMEM_SIZE + index),
            Field(f"inst{index + 1}_effect_on", 1, 1, byte=PMEM_SIZE + index, shift=6),
        )
    ),
    *(
        _EFFECT_FIELDS.get(byte, Field(f"reserved{byte}", 127, 0, byte=0))._replace(byte=PMEM_SIZE + byte)
        for byte in range(INSTRUMENTS, PMEM2_SIZE)
    ),
]

PERFORMANCE_FIELDS = PCED_FIELDS + PCED2_FIELDS
Performance = Offsets(PERFORMANCE_FIELDS)
Inst = Offsets(INSTRUMENT_FIELDS)
INSTRUMENT_SIZE = len(INSTRUMENT_FIELDS)
PCED_SIZE = len(PCED_FIELDS)
PCED2_SIZE = len(PCED2_FIELDS)
PERFORMANCE_SIZE = len(PERFORMANCE_FIELDS)
PERFORMANCE_PLAN = plan(PERFORMANCE_FIELDS)
INIT_PERFORMANCE = defaults(PERFORMANCE_FIELDS)
INIT_SINGLE = bytes(
    OMNI if place == Performance.INST1_CHANNEL else value for place, value in enumerate(INIT_PERFORMANCE)
)
MIDI_EFFECT_GROUP_BYTE = MIDI_EFFECT_GROUP.byte
MIDI_EFFECT_GROUP_SHIFT = MIDI_EFFECT_GROUP.shift
# An instrument's reserved field of PCED2 may say where its voices I01-I32 are really from. A V50 has 0-17 there.
FROM_BANK_E, FROM_LIBRARY = 30, 31
FIRST_MARK, MARK_STRIDE = Performance.INST1_RESERVED, Performance.INST2_RESERVED - Performance.INST1_RESERVED
FIRST_LIBRARY_BANK = Performance.RESERVED16  # and the next seven: each instrument's, if it is FROM_LIBRARY
# A voice's key is `source << SOURCE_SHIFT | number`. The source is a bank of the library, BANK_E, or 0 for I to D.
SOURCE_SHIFT, NUMBER_BITS = 8, 0xFF
BANK_E = 128
PACKED_PERFORMANCE_NAME = PERFORMANCE_FIELDS[Performance.NAME0].byte


class Flag:
    """Of what is being played; a bit each."""

    VOICE_EDITED = 1  # the buffer differs from what it was loaded from
    PERFORMANCE_EDITED = 2
    SINGLE = 4  # a voice was selected, and the performance was made for it
    SIX_OP = 8  # the edit buffer's voice has 6 operators. With no bank of the library, it is a built-in one
    OWN_SETTINGS = 16  # only in a report: it plays with function settings that came with it


LFO_BY_BREATH, LFO_BY_LIP, LFO_BY_NOTHING = range(3)
NO_LFO, FIRST_LFO, SECOND_LFO, OWN_VIBRATO = range(4)

DEVICE_OFF = 0
DEVICE_ALL = 17
SETUP_FIELDS = [
    Field("tune", 127, 64, byte=0),
    Field("transpose", 48, 24, byte=1),
    Field("device", DEVICE_ALL, DEVICE_ALL, byte=2),
    Field("protect", 1, 0, byte=3),
    *(Field(f"reserved{byte}", 127, 0, byte=byte) for byte in range(4, 16)),
]
Setup = Offsets(SETUP_FIELDS)
SETUP_SIZE = len(SETUP_FIELDS)
SETUP_PLAN = plan(SETUP_FIELDS)
INIT_SETUP = defaults(SETUP_FIELDS)

PROGRAMS = 128
PROGRAM_TABLE_SIZE = 2 * PROGRAMS  # for each program, the top bit and then the low 7 bits of a performance number

ALL_PERFORMANCES = 128  # banks I, A, B and C
PMEM_BANK_SIZE = BANK_PERFORMANCES * PMEM_SIZE
PMEM2_BANK_SIZE = BANK_PERFORMANCES * PMEM2_SIZE
