"""The DX7's 6-operator voice. Unpacked, it is the 155 bytes of a voice dump. Packed, it is 128 bytes of a bank."""

from picoreed.memory.fields import Field, Offsets, defaults, name_fields, plan
from picoreed.memory.voice_format import PACKED_VOICE_SIZE

__baked__ = True

SIX_STORED_ORDER = (6, 5, 4, 3, 2, 1)  # of the operators
_PACKED_OPERATOR_SIZE = 17
PACKED_SIX_NAME = 118

SIX_OPERATOR_FIELDS = [
    *(Field(f"rate{stage + 1}", 99, 99, byte=stage) for stage in range(4)),
    *(Field(f"level{stage + 1}", 99, 99 if stage < 3 else 0, byte=4 + stage) for stage in range(4)),
    Field("break_point", 99, 39, byte=8),
    Field("left_depth", 99, 0, byte=9),
    Field("right_depth", 99, 0, byte=10),
    Field("left_curve", 3, 0, byte=11),
    Field("right_curve", 3, 0, byte=11, shift=2),
    Field("rate_scaling", 7, 0, byte=12),
    Field("tremolo", 3, 0, byte=13),
    Field("velocity", 7, 0, byte=13, shift=2),
    Field("level", 99, 0, byte=14),
    Field("fixed", 1, 0, byte=15),
    Field("coarse", 31, 1, byte=15, shift=1),
    Field("fine", 99, 0, byte=16),
    Field("detune", 14, 7, byte=12, shift=3),
]
SIX_VOICE_FIELDS = [
    *(
        field._replace(
            name=f"op{number}_{field.name}",
            byte=field.byte + index * _PACKED_OPERATOR_SIZE,
            default=99 if (number, field.name) == (1, "level") else field.default,
        )
        for index, number in enumerate(SIX_STORED_ORDER)
        for field in SIX_OPERATOR_FIELDS
    ),
    *(Field(f"pitch_rate{stage + 1}", 99, 99, byte=102 + stage) for stage in range(4)),
    *(Field(f"pitch_level{stage + 1}", 99, 50, byte=106 + stage) for stage in range(4)),
    Field("algorithm", 31, 0, byte=110),
    Field("feedback", 7, 0, byte=111),
    Field("key_sync", 1, 1, byte=111, shift=3),
    Field("lfo_speed", 99, 35, byte=112),
    Field("lfo_delay", 99, 0, byte=113),
    Field("vibrato_depth", 99, 0, byte=114),
    Field("tremolo_depth", 99, 0, byte=115),
    Field("lfo_sync", 1, 1, byte=116),
    Field("lfo_wave", 5, 0, byte=116, shift=1),
    Field("vibrato_sensitivity", 7, 3, byte=116, shift=4),
    Field("transpose", 48, 24, byte=117),
    *name_fields("INIT VOICE", byte=PACKED_SIX_NAME),
]
SixVoice = Offsets(SIX_VOICE_FIELDS)
SixOperator = Offsets(SIX_OPERATOR_FIELDS)
SIX_OPERATOR_SIZE = len(SIX_OPERATOR_FIELDS)
SIX_VOICE_SIZE = len(SIX_VOICE_FIELDS)
SIX_VOICE_PLAN = plan(SIX_VOICE_FIELDS)
INIT_SIX_VOICE = defaults(SIX_VOICE_FIELDS)
INIT_PACKED_SIX_VOICE = bytes(
    sum(field.default << field.shift for field in SIX_VOICE_FIELDS if field.byte == byte)
    for byte in range(PACKED_VOICE_SIZE)
)

# The DX7's function settings, which are parameters 64-77 of its group 2. They belong to no voice.
SIX_CONTROLLERS = ("wheel", "foot", "breath", "pressure")
SIX_TARGETS = ("vibrato", "tremolo", "eg_bias")  # a bit each, from the lowest
FIRST_FUNCTION = 64
_AT_FIRST = {"wheel": (50, 1), "breath": (99, 4)}  # so that a wheel gives vibrato, and a breath voice follows breath
SIX_FUNCTION_FIELDS = [
    Field(name, high, default, byte)
    for byte, (name, high, default) in enumerate(
        [
            ("mono", 1, 0),
            ("bend_range", 12, 2),
            ("bend_step", 12, 0),
            ("full_time_portamento", 1, 0),  # in mono; 0 is fingered
            ("glissando", 1, 0),
            ("portamento_time", 99, 0),
            *(
                (f"{controller}_{name}", high, default)
                for controller in SIX_CONTROLLERS
                for name, high, default in zip(("range", "targets"), (99, 7), _AT_FIRST.get(controller, (0, 0)))
            ),
        ]
    )
]
SixFunction = Offsets(SIX_FUNCTION_FIELDS)
SIX_FUNCTIONS_SIZE = len(SIX_FUNCTION_FIELDS)
SIX_FUNCTIONS_PLAN = plan(SIX_FUNCTION_FIELDS)
INIT_SIX_FUNCTIONS = defaults(SIX_FUNCTION_FIELDS)

AMEM_SIZE = 35  # a DX7II's additions to one voice
# Additions that play as the first function settings do, with no pitch bias.
INIT_AMEM = bytes({5: 2 << 2, 9: 50, 18: 99, 19: 50, 23: 50}.get(byte, 0) for byte in range(AMEM_SIZE))


class SixKept:
    """The edit buffer as it is stored: the voice, the instrument's settings, and any that came with the voice."""

    FUNCTIONS = SIX_VOICE_SIZE
    OWN_SIZE = FUNCTIONS + SIX_FUNCTIONS_SIZE  # 0 if none did
    OWN = OWN_SIZE + 1
    SIZE = OWN + AMEM_SIZE


class SixDump:
    """The format bytes of the dumps."""

    VOICE, ADDITIONS, BANK = 0x00, 0x06, 0x09


SIX_FUNCTION_GROUP = 0x08  # of parameter changes. Groups 0 and 1 are the voice's
OPERATORS_ON = SIX_VOICE_SIZE  # the parameter after the voice's own: bit 5 is operator 1, and bit 0 operator 6
