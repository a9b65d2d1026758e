"""OP4 as white noise through a two-pole filter, tuned to the operator's frequency. The YM2414 has no such thing."""

from picoreed.dsp.layout import (
    CARRIER_SHIFT,
    CYCLE_BITS,
    FRAME_BITS,
    FRAMES,
    RANDOM_BITS,
    RANDOM_FACTOR,
    RANDOM_MASK,
    Core,
    Noise,
    Op,
    Voice,
    VoiceByte,
)
from picoreed.dsp.mixer import clear
from picoreed.portable import const, micropython, octets, ptr32, words
from picoreed.voices.four_op.layout import FourByte

_TUNING_BITS = const(12)
_HIGHEST = const(4900)  # about 10 kHz; the filter is stable up to here at any damping
_LOWEST = const(16)  # 30 Hz
_NOISE_BITS = const(13)
_GAIN_SHIFT = const(7)


@micropython.viper
def run_noise(core: ptr32, voice: ptr32, target: ptr32, gain: int, adds: int) -> None:
    """Ramps from `gain` to the operator's GAIN."""
    voice_bytes = octets(voice, 0)
    op = words(voice, Voice.OPS)
    op_bytes = octets(op, 0)
    op[Op.PHASE] += op[Op.STEP] * FRAMES
    tuning = ((op[Op.STEP] >> (CYCLE_BITS - _TUNING_BITS - 2)) * 100) >> 6  # 2 pi f / fs
    if tuning > _HIGHEST or tuning < 0:
        tuning = _HIGHEST
    elif tuning < _LOWEST:
        tuning = _LOWEST
    damping = 8 - voice_bytes[VoiceByte.FEEDBACK]  # eighths
    if not adds:
        clear(target)
    gain <<= op_bytes[FourByte.GAIN_SHIFT]
    slope = ((op[Op.GAIN] << op_bytes[FourByte.GAIN_SHIFT]) - gain) >> FRAME_BITS
    boost = CARRIER_SHIFT - op_bytes[FourByte.GAIN_SHIFT]
    low = voice[Voice.LAST_SAMPLE]
    band = voice[Voice.SAMPLE_BEFORE]
    random = core[Core.RANDOM]
    for frame in range(FRAMES):
        random = (random * RANDOM_FACTOR + 1) & RANDOM_MASK
        low += (band * tuning) >> _TUNING_BITS
        high = (random >> (RANDOM_BITS - _NOISE_BITS)) - (1 << (_NOISE_BITS - 1)) - low - ((band * damping) >> 3)
        band += (high * tuning) >> _TUNING_BITS
        kind = voice_bytes[VoiceByte.NOISE]  # read here, or the compiler would make a copy of the loop for each kind
        if kind == Noise.LOW_PASS:
            sample = low
        elif kind == Noise.BAND_PASS:
            sample = band
        else:
            sample = high
        target[frame] += (sample * (gain >> _GAIN_SHIFT)) << boost
        gain += slope
    core[Core.RANDOM] = random
    voice[Voice.LAST_SAMPLE] = low
    voice[Voice.SAMPLE_BEFORE] = band
