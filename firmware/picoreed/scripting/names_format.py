"""The parameters that a script can set, and the SysEx that sets each."""

from picoreed.dialects.four_op.wt11_format import PCED2_PARAMETER, Group
from picoreed.memory.performance_format import PCED2_FIELDS, PCED_FIELDS
from picoreed.memory.voice_format import ACED2_FIELDS, ACED_FIELDS, VCED_FIELDS

__baked__ = True

_TABLES = [
    ((Group.VOICE,), VCED_FIELDS),
    ((Group.EXTRA_VOICE,), ACED_FIELDS + ACED2_FIELDS),
    ((Group.PERFORMANCE,), PCED_FIELDS),
    ((Group.PERFORMANCE, PCED2_PARAMETER), PCED2_FIELDS),
]

# A line for each: its name, its least and greatest value, and the bytes that come before the value in its message.
PARAMETERS = "".join(
    f"\n{field.name} {field.low} {field.high} {' '.join(map(str, (*map(int, group), number)))}"
    for group, fields in _TABLES
    for number, field in enumerate(fields)
    if not field.name.startswith("name") and "reserved" not in field.name
)
