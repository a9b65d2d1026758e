"""How new settings reach a unit without a click.

Where only gains and the like have changed, the unit glides to them. Otherwise it restarts: it fades out, takes the
settings, clears its region a slice a block, and fades in.
"""

from picoreed.dsp.effects.layout import GUARD, SWITCH_BLOCKS, Effects, Setting, Unit
from picoreed.dsp.layout import HUSH_BLOCKS, Core
from picoreed.dsp.mixer import clear
from picoreed.portable import allow_interrupts, const, hold_interrupts, micropython, ptr32, words

_SLICE = const(16 * GUARD)  # samples; clearing them costs less than any unit with a ring does when it runs
_GLIDE_SHIFT = const(4)  # 21 ms


@micropython.viper
def publish_settings(core: ptr32, offset: int, settings: ptr32) -> None:
    """Hand a Setting to the unit at `offset`, in one step. For the control plane."""
    unit = words(core, offset)
    wanted = words(unit, Unit.WANTED)
    hold_interrupts()
    for word in range(Setting.WORDS):
        if word < Setting.GAINS and wanted[word] != settings[word]:
            unit[Unit.RESTART] = 1
        wanted[word] = settings[word]
    unit[Unit.GLIDING] = 1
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
            if gap > 0:
                gap += (1 << _GLIDE_SHIFT) - 1
            gap >>= _GLIDE_SHIFT
        unit[word] += gap
    unit[Unit.GLIDING] = moving


@micropython.viper
def _clear_slice(unit: ptr32) -> None:
    for _ in range(_SLICE // GUARD):
        if unit[Unit.UNCLEARED]:
            unit[Unit.UNCLEARED] -= GUARD
            clear(words(unit, (unit[Setting.RING] + unit[Unit.UNCLEARED]) >> 1))


@micropython.viper
def advance_settings(core: ptr32) -> None:
    effects = words(core, core[Core.END])
    fading = 0
    for offset in range(Effects.UNITS, Effects.UNITS_END, Unit.WORDS):
        unit = words(effects, offset)
        unit[Unit.LAST_FADE] = unit[Unit.FADE]
        if unit[Unit.RESTART]:
            if unit[Unit.FADE] and unit[Unit.LIFE] and core[Core.HUSH_DEPTH] != HUSH_BLOCKS:
                unit[Unit.FADE] -= 1
                fading = 1
            else:
                _restart(unit)
        elif unit[Unit.GLIDING]:
            _glide(unit)
    if fading:  # that unit may still be using memory that has gone to another
        return
    for offset in range(Effects.UNITS, Effects.UNITS_END, Unit.WORDS):
        unit = words(effects, offset)
        if unit[Unit.UNCLEARED]:
            _clear_slice(unit)
        elif unit[Unit.FADE] < SWITCH_BLOCKS and unit[Setting.KIND]:
            unit[Unit.FADE] += 1
