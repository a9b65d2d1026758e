"""How new settings reach a unit without a click.

Where only gains and the like have changed, the unit glides to them. Otherwise it restarts: it fades out, takes the
settings, clears its region a slice a block, and fades in.
"""

from picoreed.dsp.effects.layout import GUARD, NOWHERE, SWITCH_BLOCKS, SYSTEM, TAIL, Effects, Setting, Slot, Unit
from picoreed.dsp.layout import HUSH_BLOCKS, UNITY, Core
from picoreed.dsp.mixer import clear
from picoreed.portable import allow_interrupts, const, hold_interrupts, micropython, ptr32, words

_SLICE = const(16 * GUARD)  # samples; clearing them costs less than any unit with a ring does when it runs
_TO_TAIL = const(2 * (TAIL - Slot.REVERB) * Unit.WORDS)  # halfwords
_GLIDE_SHIFT = const(4)  # 21 ms
_VALUE_SHIFT = const(6)  # 85 ms: these move in steps, which have to be small


@micropython.viper
def start_gliding(core: ptr32, slot: int) -> None:
    """To the Setting that the unit now wants. For the control plane."""
    effects = words(core, core[Core.END])
    effects[Unit.GLIDING + slot * Unit.WORDS] = 1
    effects[Effects.UNSETTLED] = 1


@micropython.viper
def publish_settings(core: ptr32, slot: int) -> None:
    """Hand the posted Setting to a unit, in one step. For the control plane."""
    effects = words(core, core[Core.END])
    settings = words(effects, Effects.POSTED)
    unit = words(effects, slot * Unit.WORDS)
    wanted = words(unit, Unit.WANTED)
    hold_interrupts()
    for word in range(Setting.WORDS):
        if word < Setting.GAINS and wanted[word] != settings[word]:
            unit[Unit.RESTART] = 1
        wanted[word] = settings[word]
    start_gliding(core, slot)
    allow_interrupts()


@micropython.viper
def ring_out(core: ptr32) -> None:
    """The reverb unit goes on in the TAIL slot, and its own is left off. For the control plane."""
    unit = words(core, core[Core.END] + Slot.REVERB * Unit.WORDS)
    tail = words(core, core[Core.END] + TAIL * Unit.WORDS)
    hold_interrupts()
    for word in range(Unit.WORDS):
        tail[word] = unit[word]
        unit[word] = 0
    unit[Unit.PLACE] = NOWHERE
    tail[Setting.RING] -= _TO_TAIL
    tail[Unit.WANTED + Setting.RING] -= _TO_TAIL
    tail[Unit.LAST_CUT] = UNITY
    allow_interrupts()


@micropython.viper
def _restart(unit: ptr32) -> None:
    for word in range(Unit.WANTED):
        if word < Setting.WORDS:
            unit[word] = unit[Unit.WANTED + word]
        else:
            unit[word] = 0
    if unit[Setting.RING_SIZE]:
        unit[Unit.UNCLEARED] = unit[Setting.RING_SIZE] + GUARD


@micropython.viper
def _glide(unit: ptr32) -> None:
    moving = 0
    for word in range(Setting.GAINS, Setting.WORDS):
        gap = unit[Unit.WANTED + word] - unit[word]
        moving |= gap
        if unit[Unit.LIFE]:
            shift = _GLIDE_SHIFT
            if word >= Setting.VALUES:
                shift = _VALUE_SHIFT
            if gap > 0:
                gap += (1 << shift) - 1
            gap >>= shift
        unit[word] += gap
    unit[Unit.GLIDING] = moving


@micropython.viper
def _clear_slice(unit: ptr32) -> None:
    for _ in range(_SLICE // GUARD):
        if unit[Unit.UNCLEARED]:
            unit[Unit.UNCLEARED] -= GUARD
            clear(words(unit, (unit[Setting.RING] + unit[Unit.UNCLEARED]) >> 1))


@micropython.viper
def advance_settings(core: ptr32, effects: ptr32) -> None:
    fading = 0
    for offset in range(Effects.UNITS, Effects.UNITS_END, Unit.WORDS):
        unit = words(effects, offset)
        fade = unit[Unit.FADE]
        unit[Unit.LAST_FADE] = fade
        if not unit[Unit.RESTART]:
            if unit[Unit.GLIDING]:
                _glide(unit)
        elif fade and unit[Unit.LIFE] and core[Core.HUSH_DEPTH] != HUSH_BLOCKS:
            unit[Unit.FADE] = fade - 1
            fading = 1
        else:
            _restart(unit)

    unsettled = fading
    inserted = 0
    for offset in range(Effects.UNITS, Effects.UNITS_END, Unit.WORDS):
        unit = words(effects, offset)
        unsettled |= unit[Unit.GLIDING]
        fade = unit[Unit.FADE]
        if not fading and unit[Setting.KIND] and fade < SWITCH_BLOCKS:  # a fading unit's memory may be this one's now
            unsettled = 1
            if unit[Unit.UNCLEARED]:
                _clear_slice(unit)
            else:
                unit[Unit.FADE] = fade + 1
        unit[Unit.PLACE] = NOWHERE
        if unit[Unit.FADE] | unit[Unit.LAST_FADE]:
            part = unit[Setting.PART]
            unit[Unit.PLACE] = part
            if part != SYSTEM:
                inserted |= 1 << part
    effects[Effects.UNSETTLED] = unsettled
    effects[Effects.INSERTED] = inserted
