"""Distortion, at full rate: a DC filter, gain, a parabola that flattens out, a low-pass and another DC filter."""

from picoreed.dsp.effects.layout import SHARE_BITS, Drive, Unit
from picoreed.dsp.layout import FRAMES, UNITY, UNITY_BITS, Control, Core, Mix, Part
from picoreed.portable import const, micropython, ptr32, words

_KNEE_BITS = const(14)
_KNEE = const(1 << _KNEE_BITS)  # where the parabola is flat: two full-level voices in, and one out
_MOST_GAIN = const(1 << 14)
_DC_SHIFT = const(8)  # 30 Hz


@micropython.viper
def _follow_send(core: ptr32, unit: ptr32) -> int:
    """The largest reverb send among the parts that sound, or that last did."""
    largest = 0
    for offset in range(Core.PARTS, Core.BUSES, Part.WORDS):
        part = words(core, offset)
        send = part[Part.SMOOTH + Control.MIX_GAINS + Mix.REVERB]
        if part[Part.WAS_NEEDED] and send > largest:
            largest = send
    if largest:
        unit[Unit.STATE + 3] = largest
    return unit[Unit.STATE + 3]


@micropython.viper
def run_drive(core: ptr32, unit: ptr32, samples: ptr32) -> None:
    """Changes `samples` in place."""
    send = UNITY
    if unit[Drive.FOLLOWS_SEND]:
        send = int(_follow_send(core, unit))
    level = (unit[Drive.LEVEL] * send) >> UNITY_BITS
    gain = 0
    bit = _MOST_GAIN >> 1
    while bit:  # long division by the send
        if (gain + bit) * send <= unit[Drive.GAIN] << UNITY_BITS:
            gain += bit
        bit >>= 1

    low_pass = unit[Drive.LOW_PASS]
    dc_in = unit[Unit.STATE]
    smooth = unit[Unit.STATE + 1]
    dc_out = unit[Unit.STATE + 2]
    for _ in range(FRAMES):
        sample = (samples[0] >> 2) - dc_in
        dc_in += sample >> _DC_SHIFT
        sample >>= 7  # quarters of an output step
        sign = sample >> 31
        size = sample ^ sign
        if size > 4 * _KNEE:
            size = 4 * _KNEE
        size = (size * gain) >> 6
        if size > _KNEE:
            size = _KNEE
        sample = ((size - ((size * size) >> (_KNEE_BITS + 1))) ^ sign) - sign
        smooth += (sample - (smooth >> SHARE_BITS)) * low_pass
        sample = smooth - dc_out
        dc_out += sample >> _DC_SHIFT
        samples[0] = (sample >> (SHARE_BITS - 1)) * level
        samples = words(samples, 1)
    unit[Unit.STATE] = dc_in
    unit[Unit.STATE + 1] = smooth
    unit[Unit.STATE + 2] = dc_out
