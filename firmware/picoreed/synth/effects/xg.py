"""XG's seven effect slots: their types, their routing, and how they share the delay memory."""

from typing import TYPE_CHECKING

from picoreed.dsp.effects.layout import FINE_GAIN_SHIFT, GUARD, MEMORY_SAMPLES, Effects, Request, Setting, Slot
from picoreed.dsp.layout import MAX_PARTS, UNITY, Core, Mix
from picoreed.kernels import copy_bytes
from picoreed.memory.rows import find_row
from picoreed.portable import const, micropython, ptr8, ptr32
from picoreed.synth.effects.xg_designs import design
from picoreed.synth.effects.xg_types import (
    DRIVE,
    DRIVE_LEVEL,
    DRIVE_LOW_PASS,
    DRY_WET,
    HIGH_BITS,
    LEAST_SPACE_SAMPLES,
    PARAMETERS,
    POOL_SAMPLES,
    POOL_START,
    REVERB_SAMPLES,
    ROW_DEFAULTS,
    ROW_DRIVE,
    ROW_FAMILY,
    ROW_IS_PERCENT,
    ROW_IS_WIDE,
    ROW_LEVEL,
    ROW_LOW_PASS,
    ROWS,
    SWEEP_SAMPLES,
    THRU_TYPE,
    USUAL_LOW_PASS,
    WIDE_DEFAULTS,
    Family,
)

if TYPE_CHECKING:
    from array import array

    from picoreed.synth.effects import Rack

SLOT_REVERB = const(Slot.REVERB)
SLOT_CHORUS = const(Slot.CHORUS)
SLOT_VARIATION = const(Slot.VARIATION)
SLOT_INSERTION1 = const(Slot.INSERTION1)
SLOT_INSERTION2 = const(Slot.INSERTION2)
SYSTEM = const(MAX_PARTS)
OFF = const(127)

_EXACT_GAIN = const(-1 << FINE_GAIN_SHIFT)  # the bits of a gain that count whether it is steady or ramping
_LEVEL_STEP = const(UNITY // 64)


def _row(slot: int, type_msb: int, type_lsb: int) -> int:
    """Where the type is in ROWS. The reverb and chorus slots have no effect with a type that is not theirs."""
    row = find_row(ROWS, len(ROWS), 0x8000 | type_msb << 8 | type_lsb & 0x7F, 2)
    if row < 0:
        row = find_row(ROWS, len(ROWS), 0x80 | type_msb, 1)
    if row < 0:
        return _row(slot, THRU_TYPE, 0)
    family = ROWS[row + ROW_FAMILY]
    if slot == Slot.REVERB and not (Family.HALL <= family <= Family.PLATE or family == Family.KARAOKE):
        return 0
    if slot == Slot.CHORUS and not Family.SYMPHONIC <= family <= Family.CHORUS:
        return 0
    return row


@micropython.viper
def _copy_defaults(parameters: ptr32, rows: ptr8, row: int, high_bits: ptr8) -> None:
    wide = rows[row + ROW_FAMILY] - Family.DELAY_LCR
    for index in range(PARAMETERS):
        parameters[index] = rows[row + ROW_DEFAULTS + index]
        if wide >= 0 and index < WIDE_DEFAULTS:
            parameters[index] |= high_bits[wide * WIDE_DEFAULTS + index] << 7


def load_defaults(slot: int, type_msb: int, type_lsb: int, parameters: "array[int]") -> None:
    """The 16 values that choosing this type loads."""
    _copy_defaults(parameters, ROWS, _row(slot, type_msb, type_lsb), HIGH_BITS)


def takes_wide_parameters(type_msb: int, type_lsb: int = 0) -> bool:
    """Whether an insertion of this type takes parameters 1-10 from the addresses that have an MSB."""
    return ROWS[_row(Slot.INSERTION1, type_msb, type_lsb) + ROW_IS_WIDE] != 0


def request_of(core: "array[int]", slot: int) -> int:
    return core[Core.END] + Effects.REQUESTS + slot * Request.WORDS


@micropython.viper
def _take_parameters(core: ptr32, request: int, parameters: ptr32, most: int) -> None:
    for index in range(PARAMETERS):
        value = parameters[index] & 0x3FFF
        if value > most:
            value = most
        core[request + Request.PARAMETERS + index] = value


def set_effect(rack: "Rack", slot: int, type_msb: int, type_lsb: int, parameters: "array[int]") -> None:
    core, request = rack.core, request_of(rack.core, slot)
    row = _row(slot, type_msb, type_lsb)
    core[request + Request.FAMILY] = family = ROWS[row + ROW_FAMILY]
    _take_parameters(core, request, parameters, 0x3FFF if family >= Family.DELAY_LCR else 0x7F)
    if Family.DISTORTION <= family <= Family.AMPLIFIER:
        _gather_drive(core, request + Request.PARAMETERS, row)
    _update(rack, slot)


def _gather_drive(core: "array[int]", first: int, row: int) -> None:
    """Each type has its distortion's parameters in other places."""
    low_pass = core[first - 1 + ROWS[row + ROW_LOW_PASS]] if ROWS[row + ROW_LOW_PASS] else USUAL_LOW_PASS
    level = core[first - 1 + ROWS[row + ROW_LEVEL]] >> ROWS[row + ROW_IS_PERCENT]
    core[first + DRIVE] = core[first - 1 + ROWS[row + ROW_DRIVE]]
    core[first + DRIVE_LOW_PASS], core[first + DRIVE_LEVEL] = low_pass, level


def set_routing(rack: "Rack", slot: int, part: int, level: int, pan: int, to_reverb: int, to_chorus: int) -> None:
    """It is heard after `set_effect`. `part` is 0-15 or SYSTEM, and any other is OFF. The rest are a SYSTEM one's."""
    core, request = rack.core, request_of(rack.core, slot)
    allowed = slot <= Slot.VARIATION if part == SYSTEM else slot >= Slot.VARIATION and 0 <= part < MAX_PARTS
    core[request + Request.PLACE] = part + 1 if allowed else 0
    core[request + Request.LEVEL], core[request + Request.PAN] = level & 0x7F, pan & 0x7F
    core[request + Request.TO_REVERB], core[request + Request.TO_CHORUS] = to_reverb & 0x7F, to_chorus & 0x7F


def set_mix(words: "array[int]", start: int, family: int, dry_wet: int) -> None:
    """Of an inserted unit, whose Setting is at `start`."""
    wet = min(max(dry_wet - 1, 0), 126)
    if family <= Family.AUTO_PAN:  # these have no dry/wet
        wet = 0 if family == Family.THRU else 126
    elif Family.SYMPHONIC <= family <= Family.CHORUS:
        wet = min(wet, 63)  # these have one tap a side, which needs the dry sound to beat against
    words[start + Setting.DRY] = min(63, 126 - wet) * UNITY // 63
    start += Setting.GAINS
    words[start + Mix.LEFT] = words[start + Mix.RIGHT] = min(63, wet) * UNITY // 63 & _EXACT_GAIN


def family_of(core: "array[int]", slot: int) -> int:
    request = request_of(core, slot)
    return core[request + Request.FAMILY] if core[request + Request.PLACE] else Family.NONE


def _update(rack: "Rack", changed: int) -> None:
    """Set up the slot, and any other whose share of the pool that moves."""
    if changed < Slot.VARIATION:
        _set_up(rack, changed, changed * REVERB_SAMPLES, SWEEP_SAMPLES if changed else REVERB_SAMPLES)
        return
    core = rack.core
    sharers = sweeps = 0
    for slot in range(Slot.VARIATION, Slot.COUNT):
        family = family_of(core, slot)
        sharers += family >= Family.HALL
        sweeps += Family.ROTARY <= family < Family.HALL
    sweep_size = min(SWEEP_SAMPLES, POOL_SAMPLES // max(sharers + sweeps, 1) & -GUARD)
    share = (POOL_SAMPLES - sweeps * sweep_size) // max(sharers, 1) & -GUARD
    start, due = POOL_START, 1 << changed
    for slot in range(Slot.VARIATION, Slot.COUNT):
        family, word = family_of(core, slot), request_of(core, slot) + Request.REGION
        size = share if family >= Family.HALL else sweep_size if family >= Family.ROTARY else 0
        region = size and start * MEMORY_SAMPLES + size
        if core[word] != region:  # all leave their old memory before any enters its new
            rack.turn_off(slot)
            core[word], due = region, due | 1 << slot
        start += size
    for slot in range(Slot.VARIATION, Slot.COUNT):
        if due >> slot & 1:
            region = core[request_of(core, slot) + Request.REGION]
            _set_up(rack, slot, region // MEMORY_SAMPLES, region % MEMORY_SAMPLES)


def _set_up(rack: "Rack", slot: int, start: int, size: int) -> None:
    core, settings, parameters = rack.core, rack.draft(slot, start, size), rack.parameters
    if family := family_of(core, slot):
        if Family.HALL <= family < Family.KARAOKE and size < LEAST_SPACE_SAMPLES:
            family = Family.THRU
        request = request_of(core, slot)
        copy_bytes(core, 4 * (request + Request.PARAMETERS), parameters, 4 * PARAMETERS)
        design(settings, family, parameters)
        settings[Setting.PART] = part = core[request + Request.PLACE] - 1
        if part == SYSTEM:
            _set_return(settings, slot, core, request)
        else:
            set_mix(settings, 0, family, parameters[DRY_WET])
    rack.publish(slot)


def _set_return(settings: "array[int]", slot: int, core: "array[int]", request: int) -> None:
    level, pan = core[request + Request.LEVEL] * _LEVEL_STEP, core[request + Request.PAN]
    settings[Setting.SOURCE] = Mix.REVERB + slot
    settings[Setting.GAINS + Mix.LEFT] = min(63, 127 - pan) * level // 63 & _EXACT_GAIN
    settings[Setting.GAINS + Mix.RIGHT] = min(63, max(0, pan - 1)) * level // 63 & _EXACT_GAIN
    settings[Setting.GAINS + Mix.REVERB] = core[request + Request.TO_REVERB] * _LEVEL_STEP * (slot > Slot.REVERB)
    settings[Setting.GAINS + Mix.CHORUS] = core[request + Request.TO_CHORUS] * _LEVEL_STEP * (slot > Slot.CHORUS)
