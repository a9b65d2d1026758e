"""One unit over one block: waking, running its kind, and mixing what comes out."""

from picoreed.dsp.effects.delay import run_delay
from picoreed.dsp.effects.drive import run_drive
from picoreed.dsp.effects.layout import (
    HALF_FRAMES,
    SAMPLE_SHIFT,
    SWITCH_BITS,
    SWITCH_BLOCKS,
    Effects,
    Kind,
    Setting,
    Unit,
)
from picoreed.dsp.effects.reverb import run_reverb
from picoreed.dsp.effects.ring import advance_head
from picoreed.dsp.effects.sweep import lfo_level, run_sweep
from picoreed.dsp.layout import CYCLE_BITS, FRAMES, UNITY, UNITY_BITS, Core, Mix
from picoreed.dsp.mixer import add_scaled, add_stereo, clear, scale
from picoreed.portable import const, micropython, ptr32, words

_FADE_SHIFT = const(UNITY_BITS - SWITCH_BITS)
_LOUDEST = const(1 << 16)  # a Unit.LEVEL that no sample in memory can pass
_LEVEL_SHIFT = const(SAMPLE_SHIFT - 2)  # two bits spare, as a unit's contents may outgrow its input
# Words of Core.BUSES. The first bus may be the source, and the kinds have two more and a little to work in.
_WORK = const(FRAMES)
_GAINS = const(4 * FRAMES - Mix.COUNT)


@micropython.viper
def _level(bus: ptr32) -> int:
    """Of every other frame: at least the peak and less than twice it, as a Unit.LEVEL."""
    bits = 0
    for frame in range(HALF_FRAMES):
        sample = bus[2 * frame]
        bits |= sample ^ (sample >> 31)
    return bits >> _LEVEL_SHIFT


@micropython.viper
def _stays_awake(unit: ptr32, source: ptr32) -> int:
    """Follow the decay by reckoning, which also knows of echoes that are yet to be heard."""
    level = unit[Unit.LEVEL]
    if level < _LOUDEST:
        heard = int(_level(source))
        if not heard:
            heard = int(_level(words(source, 1)))
        if heard and unit[Setting.KIND] == Kind.SWEEP:
            heard = _LOUDEST << 2  # its tail is short anyway, and this saves looking in most blocks
        level |= heard
    if level:
        unit[Unit.LIFE] = unit[Setting.SPAN]
        unit[Unit.AGE] += 1
        if unit[Unit.AGE] > unit[Setting.HALF_LIFE]:
            unit[Unit.AGE] = 0
            level >>= 1
        unit[Unit.LEVEL] = level
    elif unit[Unit.LIFE]:
        unit[Unit.LIFE] -= 1
    return unit[Unit.LIFE]


@micropython.viper
def _run_kind(core: ptr32, tables: ptr32, unit: ptr32, source: ptr32, output: ptr32, gains: ptr32) -> None:
    """Add to the left and right bus at `output`, each at its gain."""
    kind = unit[Setting.KIND]
    work = words(core, Core.BUSES + _WORK)
    if kind >= Kind.REVERB:
        run_reverb(unit, tables, source, work, output, gains)
    elif kind == Kind.DELAY:
        run_delay(unit, source, work, output, gains)
    elif kind == Kind.SWEEP:
        run_sweep(unit, source, output, gains)
    else:
        if kind == Kind.DRIVE:
            run_drive(core, unit, source)
        for side in range(2):
            add_scaled(source, words(output, side * FRAMES), gains[side], gains[side])
    advance_head(unit)


@micropython.viper
def _run_with_ramps(core: ptr32, tables: ptr32, unit: ptr32, source: ptr32, buses: ptr32) -> None:
    fade = unit[Unit.FADE]
    if fade > unit[Unit.LAST_FADE]:  # or a held note would enter the memory with an edge
        scale(source, unit[Unit.LAST_FADE] << _FADE_SHIFT, fade << _FADE_SHIFT)
    wet = words(core, core[Core.END] + Effects.WET)
    clear(wet)
    clear(words(wet, FRAMES))
    gains = words(core, Core.BUSES + _GAINS)
    gains[Mix.LEFT] = UNITY
    gains[Mix.RIGHT] = UNITY
    _run_kind(core, tables, unit, source, wet, gains)
    for bus in range(Mix.COUNT):
        gain = (unit[Setting.GAINS + bus] * fade) >> SWITCH_BITS
        if bus <= Mix.RIGHT:
            dip = (int(lfo_level(unit, bus)) * unit[Setting.SWAY]) >> UNITY_BITS
            gain -= ((gain >> 1) * dip) >> (UNITY_BITS - 1)
        gains[bus] = gain
    last_gains = words(unit, Unit.LAST_GAINS)
    add_stereo(wet, buses, last_gains, gains)
    for bus in range(Mix.LEFT, Mix.COUNT):
        last_gains[bus] = gains[bus]


@micropython.viper
def run_unit(core: ptr32, tables: ptr32, unit: ptr32, source: ptr32, buses: ptr32) -> None:
    """Add the unit's output to `buses`, which are laid out like the mix. It may spoil `source` and Core.BUSES."""
    if not int(_stays_awake(unit, source)):
        return
    unit[Unit.LFO_PHASE] = (unit[Unit.LFO_PHASE] + unit[Setting.LFO_STEP]) & ((1 << CYCLE_BITS) - 1)
    gains = words(unit, Setting.GAINS)
    unsteady = unit[Setting.SWAY] | gains[Mix.REVERB] | gains[Mix.CHORUS] | gains[Mix.VARIATION]
    unsteady |= (unit[Unit.FADE] & unit[Unit.LAST_FADE]) ^ SWITCH_BLOCKS
    unsteady |= (gains[Mix.LEFT] ^ unit[Unit.LAST_GAINS + Mix.LEFT]) | (gains[Mix.RIGHT] ^ unit[Unit.LAST_GAINS + 1])
    if unsteady:
        _run_with_ramps(core, tables, unit, source, buses)
    else:
        _run_kind(core, tables, unit, source, buses, gains)
