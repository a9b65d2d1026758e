"""The 4-operator voice. Unpacked, it is a patch: VCED, ACED and ACED2 end to end. Packed, it is 128 bytes of VMEM."""

from picoreed.memory.fields import Field, Offsets, defaults, name_fields, plan

__baked__ = True

STORED_ORDER = (4, 2, 3, 1)  # of the operators
PACKED_VOICE_SIZE = 128
BANK_VOICES = 32
NAME_LENGTH = 10
NO_TRANSPOSE = 24
NO_BIAS, BIAS_VALUES = 50, 101  # of a pitch bias
UNUSED_TAIL = 101  # no model writes to a packed voice from this byte on

OPERATOR_FIELDS = [
    Field("attack", 31, 31, byte=0),
    Field("decay1", 31, 31, byte=1),
    Field("decay2", 31, 0, byte=2),
    Field("release", 15, 15, byte=3, low=1),
    Field("decay1_level", 15, 15, byte=4),
    Field("level_scaling", 99, 0, byte=5),
    Field("rate_scaling", 3, 0, byte=9, shift=3),
    Field("eg_bias", 7, 0, byte=6, shift=3),
    Field("tremolo", 1, 0, byte=6, shift=6),
    Field("velocity", 7, 0, byte=6),
    Field("level", 99, 0, byte=7),
    Field("coarse", 63, 4, byte=8),
    Field("detune", 6, 3, byte=9),
]
EXTRA_OPERATOR_FIELDS = [
    Field("fixed", 1, 0, byte=73, shift=3),
    Field("fixed_range", 7, 0, byte=73),
    Field("fine", 15, 0, byte=74),
    Field("wave", 7, 0, byte=74, shift=4),
    Field("eg_shift", 3, 0, byte=73, shift=4),
]


def _for_each_operator(fields: list[Field], packed_size: int) -> list[Field]:
    return [
        field._replace(name=f"op{number}_{field.name}", byte=field.byte + index * packed_size)
        for index, number in enumerate(STORED_ORDER)
        for field in fields
    ]


VCED_FIELDS = [
    *(
        field._replace(default=90) if field.name == "op1_level" else field
        for field in _for_each_operator(OPERATOR_FIELDS, 10)
    ),
    Field("algorithm", 7, 0, byte=40),
    Field("feedback", 7, 0, byte=40, shift=3),
    Field("lfo_speed", 99, 35, byte=41),
    Field("lfo_delay", 99, 0, byte=42),
    Field("vibrato_depth", 99, 0, byte=43),
    Field("tremolo_depth", 99, 0, byte=44),
    Field("lfo_sync", 1, 0, byte=40, shift=6),
    Field("lfo_wave", 3, 2, byte=45),
    Field("vibrato_sensitivity", 7, 6, byte=45, shift=4),
    Field("tremolo_sensitivity", 3, 0, byte=45, shift=2),
    Field("transpose", 48, NO_TRANSPOSE, byte=46),
    Field("mono", 1, 0, byte=48, shift=3),
    Field("bend_range", 12, 4, byte=47),
    Field("fingered_portamento", 1, 0, byte=48),
    Field("portamento_time", 99, 0, byte=49),
    Field("foot_volume", 99, 40, byte=50),
    Field("sustain_switch", 1, 1, byte=48, shift=2),
    Field("portamento_switch", 1, 0, byte=48, shift=1),
    Field("chorus_switch", 1, 0, byte=48, shift=4),
    Field("wheel_vibrato", 99, 50, byte=51),
    Field("wheel_tremolo", 99, 0, byte=52),
    Field("breath_vibrato", 99, 0, byte=53),
    Field("breath_tremolo", 99, 0, byte=54),
    Field("breath_pitch_bias", 100, 50, byte=55),
    Field("breath_eg_bias", 99, 0, byte=56),
    *name_fields("INIT VOICE", byte=57),
    Field("pitch_rate1", 99, 99, byte=67),
    Field("pitch_rate2", 99, 99, byte=68),
    Field("pitch_rate3", 99, 99, byte=69),
    Field("pitch_level1", 99, 50, byte=70),
    Field("pitch_level2", 99, 50, byte=71),
    Field("pitch_level3", 99, 50, byte=72),
]
ACED_FIELDS = [
    *_for_each_operator(EXTRA_OPERATOR_FIELDS, 2),
    Field("reverb_rate", 7, 0, byte=81),
    Field("foot_vibrato", 99, 0, byte=82),
    Field("foot_tremolo", 99, 0, byte=83),
]
ACED2_FIELDS = [
    Field("pressure_vibrato", 99, 0, byte=84),
    Field("pressure_tremolo", 99, 0, byte=85),
    Field("pressure_pitch_bias", 100, 50, byte=86),  # packed, it is rotated so that 0 is the centre
    Field("pressure_eg_bias", 99, 0, byte=87),
    *(Field(f"reserved{index}", 0, 0, byte=0) for index in range(4)),
    # Ours. A TX81Z takes no ACED2, and no Yamaha model uses this byte of a packed voice.
    Field("room", 31, 0, byte=88, shift=2),  # percent, where the performance has no effect
    Field("noise", 3, 0, byte=88),  # see dsp.layout.Noise
]
LEAST_ROOM = 16  # a V50 has four flags in that place of its ACED2, so less is none
# No dump carries these. In muted_operators OP1 is bit 3, OP4 is bit 0, and a set bit mutes. kind is a VoiceKind.
_PLAYING_FIELDS = [Field("muted_operators", 15, 0, byte=0), Field("kind", 0, 0, byte=0)]

VOICE_FIELDS = VCED_FIELDS + ACED_FIELDS + ACED2_FIELDS
Patch = Offsets(VOICE_FIELDS + _PLAYING_FIELDS)
PatchOp = Offsets(OPERATOR_FIELDS)
PatchExtra = Offsets(EXTRA_OPERATOR_FIELDS)
PATCH_OP_SIZE = len(OPERATOR_FIELDS)
PATCH_EXTRA_SIZE = len(EXTRA_OPERATOR_FIELDS)

VCED_SIZE = ACED_START = len(VCED_FIELDS)
ACED_SIZE = len(ACED_FIELDS)
ACED2_START = ACED_START + ACED_SIZE
ACED2_SIZE = len(ACED2_FIELDS)
VOICE_SIZE = len(VOICE_FIELDS)
PATCH_SIZE = VOICE_SIZE + len(_PLAYING_FIELDS)

VOICE_PLAN = plan(VOICE_FIELDS)
INIT_VOICE = defaults(VOICE_FIELDS)
VOICE_RULES = VOICE_PLAN + INIT_VOICE  # both, for a twin, which takes only four arguments
INIT_VOICE_START = len(VOICE_PLAN)  # in those
INIT_PACKED_VOICE = bytes(
    sum(field.default << field.shift for field in VCED_FIELDS + ACED_FIELDS if field.byte == byte)
    for byte in range(PACKED_VOICE_SIZE)
)

# Bytes of a packed voice whose value shows whether what follows the DX21's last byte is junk.
PACKED_REVERB_RATE = VOICE_FIELDS[Patch.REVERB_RATE].byte
PACKED_FOOT_VIBRATO = VOICE_FIELDS[Patch.FOOT_VIBRATO].byte
PACKED_FOOT_TREMOLO = VOICE_FIELDS[Patch.FOOT_TREMOLO].byte
PACKED_NOISE = VOICE_FIELDS[Patch.NOISE].byte
PACKED_NAME = VOICE_FIELDS[Patch.NAME0].byte
