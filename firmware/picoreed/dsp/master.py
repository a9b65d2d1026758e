"""From the mix to 16-bit samples: a DC filter, then a limiter, so that no chord can wrap or clip."""

from picoreed.dsp.layout import (
    FRAME_BITS,
    FRAMES,
    HUSH_BITS,
    HUSH_BLOCKS,
    LIMITER_UNITY,
    MIX_SHIFT,
    PCM_LEFT,
    PCM_RIGHT,
    Core,
    Mix,
)
from picoreed.portable import const, halves, micropython, ptr16, ptr32, words

_DC_SHIFT = const(10)  # 7.5 Hz
_GAIN_SHIFT = const(8)  # LIMITER_UNITY carries this many bits that only its ramp needs
_GAIN_BITS = const(11)

# The limiter aims for _CEILING. It cannot look ahead without adding latency, so while its gain is on the way down a
# parabola rounds off up to _KNEE more, ending at _CEILING + _KNEE / 2, just under full scale.
_CEILING = const(23552)
_KNEE_BITS = const(14)
_KNEE = const(1 << _KNEE_BITS)
_HOLD_BLOCKS = const(60)  # longer than a cycle of the lowest note
_RECOVERY_SHIFT = const(9)  # 13 dB a second


@micropython.viper
def remove_dc(mix: ptr32, dc_level: ptr32, shift: int) -> int:
    """Leaves `mix` in output steps, and returns its peak."""
    dc = dc_level[0]
    peak = 0
    for pair in range(FRAMES // 2):
        even = mix[2 * pair] - dc
        odd = mix[2 * pair + 1] - dc
        dc += (even + odd) >> _DC_SHIFT
        even >>= shift
        odd >>= shift
        mix[2 * pair], mix[2 * pair + 1] = even, odd
        even ^= even >> 31
        if even > peak:
            peak = even
        odd ^= odd >> 31
        if odd > peak:
            peak = odd
    dc_level[0] = dc
    return peak


@micropython.viper
def _gain_within(gain: int, peak: int, limit: int) -> int:
    while (peak + 1) * (gain >> _GAIN_SHIFT) > limit << _GAIN_BITS:
        gain -= gain >> 7
    return gain


@micropython.viper
def _write_plain(mix: ptr32, pcm: ptr16) -> None:
    for frame in range(FRAMES):
        pcm[2 * frame] = mix[frame]


@micropython.viper
def _write_scaled(mix: ptr32, pcm: ptr16, gain: int, slope: int) -> None:
    steady = gain >> _GAIN_SHIFT
    for frame in range(FRAMES):
        if slope:
            pcm[2 * frame] = (mix[frame] * (gain >> _GAIN_SHIFT)) >> _GAIN_BITS
            gain += slope
        else:
            pcm[2 * frame] = (mix[frame] * steady) >> _GAIN_BITS


@micropython.viper
def _write_limited(mix: ptr32, pcm: ptr16, gain: int, slope: int, peak: int) -> None:
    if (peak + 1) * (gain >> _GAIN_SHIFT) <= _CEILING << _GAIN_BITS:  # the knee is not reached
        _write_scaled(mix, pcm, gain, slope)
        return
    for frame in range(FRAMES):
        sample = (mix[frame] * (gain >> _GAIN_SHIFT)) >> _GAIN_BITS
        gain += slope
        sign = sample >> 31
        excess = (sample ^ sign) - _CEILING
        if excess > 0:
            sample -= ((excess * excess) >> (_KNEE_BITS + 1)) ^ sign
        pcm[2 * frame] = sample


@micropython.viper
def _advance_hush(core: ptr32) -> int:
    depth = core[Core.HUSH_DEPTH] + 2 * core[Core.HUSH] - 1
    if depth >= 0 and depth <= HUSH_BLOCKS:
        core[Core.HUSH_DEPTH] = depth
    return core[Core.HUSH_DEPTH]


@micropython.viper
def write_pcm(core: ptr32, pcm: ptr16) -> None:
    left = words(core, Core.MIX + Mix.LEFT * FRAMES)
    right = words(core, Core.MIX + Mix.RIGHT * FRAMES)
    shift = MIX_SHIFT - core[Core.BOOST]
    peak = int(remove_dc(left, words(core, Core.DC_LEFT), shift))
    right_peak = int(remove_dc(right, words(core, Core.DC_RIGHT), shift))
    if right_peak > peak:
        peak = right_peak
    core[Core.PEAK] = peak

    gain = core[Core.LIMITER_GAIN]
    if gain == LIMITER_UNITY and peak < _CEILING and not core[Core.HUSH] | core[Core.HUSH_DEPTH]:
        _write_plain(left, halves(pcm, PCM_LEFT))
        _write_plain(right, halves(pcm, PCM_RIGHT))
        return

    gain = int(_gain_within(gain, peak, _CEILING + _KNEE))
    new_gain = int(_gain_within(gain, peak, _CEILING))
    if new_gain < gain:
        core[Core.LIMITER_HOLD] = _HOLD_BLOCKS
    elif core[Core.LIMITER_HOLD]:
        core[Core.LIMITER_HOLD] -= 1
    else:
        new_gain += gain >> _RECOVERY_SHIFT
        if new_gain > LIMITER_UNITY:
            new_gain = LIMITER_UNITY
    core[Core.LIMITER_GAIN] = new_gain
    gain = (gain >> HUSH_BITS) * (HUSH_BLOCKS - core[Core.HUSH_DEPTH])
    new_gain = (new_gain >> HUSH_BITS) * (HUSH_BLOCKS - int(_advance_hush(core)))
    if not gain | new_gain:
        core[Core.PEAK] = 0
    slope = (new_gain - gain) >> FRAME_BITS
    _write_limited(left, halves(pcm, PCM_LEFT), gain, slope, peak)
    _write_limited(right, halves(pcm, PCM_RIGHT), gain, slope, peak)
