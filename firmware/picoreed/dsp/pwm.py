"""From 16-bit samples to PWM compare values, with the rounding noise pushed above the audio band."""

from picoreed.dsp.layout import FRAMES, PCM_LEFT, PCM_RIGHT, Core, Shaper
from picoreed.portable import const, halves, micropython, ptr16, ptr32, signed16, words

_FRACTION_BITS = const(16)
_FRACTION_MASK = const((1 << _FRACTION_BITS) - 1)


@micropython.viper
def _shape_channel(shaper: ptr32, pcm: ptr16, duty: ptr16, period: int) -> None:
    """Two pulses a frame. Feeding back the last two rounding errors filters them by (1 - 1/z) squared."""
    error = shaper[Shaper.ERROR]
    before = shaper[Shaper.ERROR_BEFORE]
    middle = (period >> 1) << _FRACTION_BITS  # a whole count, so that silence is a steady pulse
    for frame in range(FRAMES):
        level = signed16(pcm[2 * frame]) * period + middle
        wanted = level - before + error + error
        before = wanted & _FRACTION_MASK
        duty[4 * frame] = wanted >> _FRACTION_BITS
        wanted = level - error + before + before
        error = wanted & _FRACTION_MASK
        duty[4 * frame + 2] = wanted >> _FRACTION_BITS
    shaper[Shaper.ERROR] = error
    shaper[Shaper.ERROR_BEFORE] = before


@micropython.viper
def shape_pwm(core: ptr32, pcm: ptr16, duty: ptr16) -> None:
    """Write two words a frame to `duty`, with left in the low half (output A) and right in the high half (B)."""
    if not core[Core.PEAK]:  # left alone, the errors would circulate as a faint tone
        for word in range(2 * Shaper.WORDS):
            core[Core.SHAPER_LEFT + word] = 0
    period = core[Core.PWM_PERIOD]
    _shape_channel(words(core, Core.SHAPER_LEFT), halves(pcm, PCM_LEFT), duty, period)
    _shape_channel(words(core, Core.SHAPER_RIGHT), halves(pcm, PCM_RIGHT), halves(duty, 1), period)
