"""Adding a part's bus to the mix buses."""

from picoreed.dsp.effects.layout import Effects
from picoreed.dsp.layout import FRAME_BITS, FRAMES, UNITY, UNITY_BITS, Control, Core, Mix, Part, VoiceHalf
from picoreed.portable import const, halves, micropython, ptr16, ptr32, unrolled, words

_GAIN_SHIFT = const(6)
_SAMPLE_SHIFT = const(UNITY_BITS - _GAIN_SHIFT)


@micropython.viper
def clear(bus: ptr32) -> None:
    zero = 0
    nought = 0
    for pair in range(FRAMES // 2):
        bus[2 * pair], bus[2 * pair + 1] = zero, nought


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


@unrolled(8)
@micropython.viper
def _add_to_two(source: ptr32, target: ptr32, gain: int, next_gain: int) -> None:
    """As `add_scaled` at steady gains, to `target` and the bus after it. This is most of all mixing."""
    next_target = words(target, FRAMES)
    gain >>= _GAIN_SHIFT
    next_gain >>= _GAIN_SHIFT
    is_centred = 0
    if gain == next_gain:
        is_centred = 1
    for pair in range(FRAMES // 2):
        even, odd = source[2 * pair], source[2 * pair + 1]
        even_share = even >> _SAMPLE_SHIFT
        odd_share = odd >> _SAMPLE_SHIFT
        if is_centred:
            even_share *= gain
            odd_share *= gain
            target[2 * pair], target[2 * pair + 1] = even_share + target[2 * pair], odd_share + target[2 * pair + 1]
        else:
            target[2 * pair] += even_share * gain
            target[2 * pair + 1] += odd_share * gain
            even_share *= next_gain
            odd_share *= next_gain
        even = even_share + next_target[2 * pair]
        odd = odd_share + next_target[2 * pair + 1]
        next_target[2 * pair], next_target[2 * pair + 1] = even, odd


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
        own = halves(voice, VoiceHalf.MIX_GAINS)
        gain = (own[Mix.LEFT] + own[Mix.RIGHT]) >> 1
    add_scaled(words(core, Core.BUSES), words(core, core[Core.END] + Effects.INSERT), gain, gain)


@micropython.viper
def _mix_two(source: ptr32, target: ptr32, gains: ptr32, new_gains: ptr32) -> None:
    """To `target` and the bus after it, by the cheapest way that the gains allow."""
    if gains[0] and gains[1] and gains[0] == new_gains[0] and gains[1] == new_gains[1]:
        _add_to_two(source, target, gains[0], gains[1])
        return
    if gains[0] | new_gains[0]:
        add_scaled(source, target, gains[0], new_gains[0])
    if gains[1] | new_gains[1]:
        add_scaled(source, words(target, FRAMES), gains[1], new_gains[1])


@micropython.viper
def _times(gains: ptr32, factors: ptr16, products: ptr32) -> None:
    for bus in range(Mix.COUNT):
        products[bus] = (gains[bus] * (factors[bus] >> 1)) >> (UNITY_BITS - 1)


@micropython.viper
def mix_part(core: ptr32, part: ptr32, voice: ptr32, alone: int) -> None:
    """Add Bus.PART to each mix bus at the part's gains; times the voice's, if that voice is `alone` on the bus."""
    gains = words(part, Part.LAST_GAINS)
    new_gains = words(part, Part.SMOOTH + Control.MIX_GAINS)
    if alone:
        _times(gains, halves(voice, VoiceHalf.MIX_GAINS), words(core, Core.VOICE_GAINS))
        _times(new_gains, halves(voice, VoiceHalf.MIX_GAINS), words(core, Core.NEW_VOICE_GAINS))
        gains = words(core, Core.VOICE_GAINS)
        new_gains = words(core, Core.NEW_VOICE_GAINS)
    source = words(core, Core.BUSES)
    mix = words(core, Core.MIX)
    _mix_two(source, mix, gains, new_gains)
    if gains[Mix.REVERB] | new_gains[Mix.REVERB] | gains[Mix.CHORUS] | new_gains[Mix.CHORUS]:
        core[Core.IS_DRY] = 0
        _mix_two(source, words(mix, Mix.REVERB * FRAMES), words(gains, Mix.REVERB), words(new_gains, Mix.REVERB))
    if gains[Mix.VARIATION] | new_gains[Mix.VARIATION]:
        core[Core.IS_DRY] = 0
        add_scaled(source, words(mix, Mix.VARIATION * FRAMES), gains[Mix.VARIATION], new_gains[Mix.VARIATION])


@micropython.viper
def remember_gains(part: ptr32) -> None:
    """The next ramp starts from here."""
    part[Part.LAST_VOLUME] = part[Part.SMOOTH + Control.VOLUME]
    last = words(part, Part.LAST_GAINS)
    current = words(part, Part.SMOOTH + Control.MIX_GAINS)
    for bus in range(Mix.COUNT):
        last[bus] = current[bus]
