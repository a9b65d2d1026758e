"""Where the units stand: on one part, before its pan and sends, or on a send bus."""

from picoreed.dsp.effects.layout import SWITCH_BITS, SYSTEM, TAIL, Effects, Setting, Slot, Unit
from picoreed.dsp.effects.settings import advance_settings
from picoreed.dsp.effects.unit import run_unit
from picoreed.dsp.layout import FRAMES, UNITY, Control, Core, Part
from picoreed.dsp.mixer import add_scaled, add_stereo, clear, scale
from picoreed.portable import const, micropython, ptr32, words

_VARIATION = const(Slot.VARIATION * Unit.WORDS)


@micropython.viper
def prepare_effects(core: ptr32) -> int:
    """Begin a block. Returns a bit for each part that has a unit inserted."""
    effects = words(core, core[Core.END])
    if effects[Effects.UNSETTLED]:
        advance_settings(core, effects)
    inserted = effects[Effects.INSERTED]
    if inserted:
        for offset in range(_VARIATION, Effects.UNITS_END, Unit.WORDS):
            unit = words(effects, offset)
            if unit[Unit.LIFE] and unit[Unit.PLACE] < SYSTEM:  # a tail outlasts the part's voices
                core[Core.PARTS + Part.NEEDED + unit[Unit.PLACE] * Part.WORDS] = 1
    return inserted


@micropython.viper
def _insert(core: ptr32, tables: ptr32, unit: ptr32, pair: ptr32) -> None:
    mono = words(core, Core.BUSES)
    right = words(pair, FRAMES)
    for frame in range(0, FRAMES):
        mono[frame] = (pair[frame] >> 1) + (right[frame] >> 1)
    cut = ((UNITY - unit[Setting.DRY]) * unit[Unit.FADE]) >> SWITCH_BITS
    if cut | unit[Unit.LAST_CUT]:
        for side in range(2):
            scale(words(pair, side * FRAMES), UNITY - unit[Unit.LAST_CUT], UNITY - cut)
    unit[Unit.LAST_CUT] = cut
    run_unit(core, tables, unit, mono, pair)


@micropython.viper
def _volume_gain(volume: int) -> int:
    """(volume / FULL) squared, where UNITY is 1."""
    root = (volume * 257 + 256) >> 9
    return (root * root) >> 15


@micropython.viper
def run_insertions(core: ptr32, tables: ptr32, part: ptr32, number: int) -> None:
    """Take the part's sound from the left bus of Effects.INSERT, through its units, to the mix."""
    effects = words(core, core[Core.END])
    pair = words(effects, Effects.INSERT)
    right = words(pair, FRAMES)
    for frame in range(0, FRAMES):
        right[frame] = pair[frame]
    for turn in range(Slot.COUNT - Slot.VARIATION):
        slot = Slot.INSERTION1 + turn
        if slot == Slot.COUNT:
            slot = Slot.VARIATION
        unit = words(effects, slot * Unit.WORDS)
        if unit[Unit.PLACE] == number:
            _insert(core, tables, unit, pair)
    last_volume = int(_volume_gain(part[Part.LAST_VOLUME]))
    volume = int(_volume_gain(part[Part.SMOOTH + Control.VOLUME]))
    for side in range(2):
        scale(words(pair, side * FRAMES), last_volume, volume)
    gains = words(part, Part.SMOOTH + Control.MIX_GAINS)
    core[Core.IS_DRY] = 0
    add_stereo(pair, words(core, Core.MIX), words(part, Part.LAST_GAINS), gains)


@micropython.viper
def _run_tail(core: ptr32, tables: ptr32, tail: ptr32) -> None:
    """Its input fades out over its first block, or a held note would leave an edge in it."""
    source = words(core, Core.BUSES)
    mix = words(core, Core.MIX)
    clear(source)
    if tail[Unit.LAST_CUT]:
        add_scaled(words(mix, tail[Setting.SOURCE] * FRAMES), source, tail[Unit.LAST_CUT], 0)
        tail[Unit.LAST_CUT] = 0
    core[Core.IS_DRY] = 0
    run_unit(core, tables, tail, source, mix)


@micropython.viper
def run_system_effects(core: ptr32, tables: ptr32) -> None:
    """Variation, chorus, then reverb, so that each can send to those after it."""
    tail = words(core, core[Core.END] + TAIL * Unit.WORDS)
    if tail[Unit.LIFE] and tail[Unit.PLACE] == SYSTEM:
        _run_tail(core, tables, tail)
    for turn in range(3):
        unit = words(core, core[Core.END] + _VARIATION - turn * Unit.WORDS)
        if unit[Unit.PLACE] == SYSTEM and (not core[Core.IS_DRY] or unit[Unit.LIFE] | unit[Unit.LEVEL]):
            core[Core.IS_DRY] = 0
            mix = words(core, Core.MIX)
            run_unit(core, tables, unit, words(mix, unit[Setting.SOURCE] * FRAMES), mix)
