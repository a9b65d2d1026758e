"""The parameters of a voice or a performance by name, for scripts and for learning, and the SysEx that sets each."""

from picoreed.dialects.four_op.wt11_format import PCED2_PARAMETER, Group
from picoreed.memory.performance_format import PCED2_FIELDS, PCED_FIELDS
from picoreed.memory.six_op_format import SIX_VOICE_FIELDS
from picoreed.memory.voice_format import ACED2_FIELDS, ACED_FIELDS, VCED_FIELDS

__baked__ = True

SIX_OP_PREFIX = "dx7_"
_TABLES = [
    ("", (Group.VOICE,), VCED_FIELDS),
    ("", (Group.EXTRA_VOICE,), ACED_FIELDS + ACED2_FIELDS),
    ("", (Group.PERFORMANCE,), PCED_FIELDS),
    ("", (Group.PERFORMANCE, PCED2_PARAMETER), PCED2_FIELDS),
    (SIX_OP_PREFIX, (0,), SIX_VOICE_FIELDS[:128]),
    (SIX_OP_PREFIX, (1,), SIX_VOICE_FIELDS[128:]),
]

# Each one's least and greatest value, and the bytes that come between F0 43 1n and the value in its message.
SOUND_PARAMETERS = {
    prefix + field.name: (field.low, field.high, *map(int, group), number)
    for prefix, group, fields in _TABLES
    for number, field in enumerate(fields)
    if not field.name.startswith("name") and "reserved" not in field.name
}
PARAMETERS = "".join(f"\n{name} {' '.join(map(str, numbers))}" for name, numbers in SOUND_PARAMETERS.items())
