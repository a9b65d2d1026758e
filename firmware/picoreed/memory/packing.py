"""Moving between a packed record and a byte for each field, by way of a plan from `picoreed.memory.fields`."""

from picoreed.memory.fields import PLAN_WIDTH, Plan
from picoreed.portable import micropython, octets, ptr8


@micropython.viper
def unpack_fields(plan: ptr8, packed: ptr8, fields: ptr8, count: int) -> None:
    for index in range(count):
        fields[index] = (packed[plan[Plan.BYTE]] >> plan[Plan.SHIFT]) & plan[Plan.MASK]
        plan = octets(plan, PLAN_WIDTH)


@micropython.viper
def pack_fields(plan: ptr8, fields: ptr8, packed: ptr8, count: int) -> None:
    """Bits of `packed` that belong to no field stay as they are."""
    for index in range(count):
        byte = plan[Plan.BYTE]
        mask = plan[Plan.MASK] << plan[Plan.SHIFT]
        packed[byte] = (packed[byte] & ~mask) | ((fields[index] << plan[Plan.SHIFT]) & mask)
        plan = octets(plan, PLAN_WIDTH)


@micropython.viper
def clamp_fields(plan: ptr8, fields: ptr8, safe: ptr8, count: int) -> None:
    """Copy `fields` to `safe`, which may be the same buffer, with each one inside its range."""
    for index in range(count):
        value = fields[index]
        if value < plan[Plan.LOW]:
            value = plan[Plan.LOW]
        elif value > plan[Plan.HIGH]:
            value = plan[Plan.HIGH]
        safe[index] = value
        plan = octets(plan, PLAN_WIDTH)


@micropython.viper
def copy_bytes(source: ptr8, start: int, target: ptr8, count: int) -> None:
    """`target[:count] = source[start : start + count]`, without the garbage that slices leave."""
    for index in range(count):
        target[index] = source[start + index]
