"""Adding a part's bus to the mix buses."""

from picoreed.dsp.effects.layout import Effects
from picoreed.dsp.layout import FRAME_BITS, FRAMES, UNITY, UNITY_BITS, Control, Core, Mix, Part, Voice
from picoreed.portable import const, micropython, ptr32, words

_GAIN_SHIFT = const(6)
_SAMPLE_SHIFT = const(UNITY_BITS - _GAIN_SHIFT)


@micropython.viper
def clear(bus: ptr32) -> None:
    for frame in range(FRAMES):
        bus[frame] = 0


@micropython.viper
def add_scaled(source: ptr32, target: ptr32, gain: int, new_gain: int) -> None:
    """Add one bus to another, ramping between two gains for which UNITY is 1."""
    ramp = gain << FRAME_BITS
    slope = new_gain - gain
    steady = gain >> _GAIN_SHIFT
    for frame in range(FRAMES):
        if slope:
            target[frame] += (source[frame] >> _SAMPLE_SHIFT) * (ramp >> (FRAME_BITS + _GAIN_SHIFT))
            ramp += slope
        else:
            target[frame] += (source[frame] >> _SAMPLE_SHIFT) * steady


@micropython.viper
def scale(bus: ptr32, gain: int, new_gain: int) -> None:
    add_scaled(bus, bus, gain - UNITY, new_gain - UNITY)


@micropython.viper
def add_stereo(pair: ptr32, buses: ptr32, gains: ptr32, new_gains: ptr32) -> None:
    """Add a left and a right bus to those of `buses`, and their mean to the sends. There is a gain for each Mix bus."""
    for bus in range(Mix.COUNT):
        gain = gains[bus]
        new_gain = new_gains[bus]
        if gain | new_gain:
            target = words(buses, bus * FRAMES)
            if bus <= Mix.RIGHT:
                add_scaled(words(pair, bus * FRAMES), target, gain, new_gain)
            else:
                for side in range(2):
                    add_scaled(words(pair, side * FRAMES), target, gain >> 1, new_gain >> 1)


@micropython.viper
def divert_part(core: ptr32, voice: ptr32, alone: int) -> None:
    """Add Bus.PART to the input of the part's insertion effects. A voice that is `alone` loses its pan."""
    gain = UNITY
    if alone:
        gain = (voice[Voice.MIX_GAINS + Mix.LEFT] + voice[Voice.MIX_GAINS + Mix.RIGHT]) >> 1
    add_scaled(words(core, Core.BUSES), words(core, core[Core.END] + Effects.INSERT), gain, gain)


@micropython.viper
def mix_part(core: ptr32, part: ptr32, voice: ptr32, alone: int) -> None:
    """Add Bus.PART to each mix bus at the part's gains; times the voice's, if that voice is `alone` on the bus."""
    for bus in range(Mix.COUNT):
        gain = part[Part.LAST_GAINS + bus]
        new_gain = part[Part.SMOOTH + Control.MIX_GAINS + bus]
        if alone:
            own_gain = voice[Voice.MIX_GAINS + bus] >> 1
            gain = (gain * own_gain) >> (UNITY_BITS - 1)
            new_gain = (new_gain * own_gain) >> (UNITY_BITS - 1)
        if gain | new_gain:
            add_scaled(words(core, Core.BUSES), words(core, Core.MIX + bus * FRAMES), gain, new_gain)


@micropython.viper
def remember_gains(part: ptr32) -> None:
    """The next ramp starts from here."""
    part[Part.LAST_VOLUME] = part[Part.SMOOTH + Control.VOLUME]
    last = words(part, Part.LAST_GAINS)
    current = words(part, Part.SMOOTH + Control.MIX_GAINS)
    for bus in range(Mix.COUNT):
        last[bus] = current[bus]
