"""Filling in a Setting for each kind of effect, to fit the ring that it has. Times are in tenths of a millisecond."""

from typing import TYPE_CHECKING

from picoreed.dsp.effects.layout import (
    DECAY_BITS,
    DIFFUSERS,
    HALF_FRAMES,
    LINE_GAP,
    TANK_LINES,
    WHOLE,
    Delay,
    Drive,
    Kind,
    Reverb,
    Setting,
)
from picoreed.dsp.layout import BLOCK_MICROS
from picoreed.portable import const
from picoreed.synth.effects.scales import GATES, LOSSLESS, SAMPLES_PER_NEPER, SPACES, TURN_STEP, Space

if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence

_GAPS = const((DIFFUSERS + 1 + TANK_LINES) * LINE_GAP)
_RESAMPLING_DELAY = const(1)  # samples, at either rate
_GATE_BLUR = const(256)  # samples that the diffusers add to a gate
_SETTLING_BLOCKS = const(40)  # for filters and diffusers to empty


def _put(settings: "array[int]", word: int, values: "Sequence[int]") -> None:
    for value in values:
        settings[word] = value
        word += 1


def _samples(time: int, block_size: int = HALF_FRAMES) -> int:
    return (time * block_size * 3 + 20) // 40


def _root(value: int) -> int:
    root = 1 << DECAY_BITS
    while root * root > value:
        root = (root + value // root) >> 1
    return root


def _diffused(settings: "array[int]", space: int, size: int, lead: int, tone: "Sequence[int]") -> None:
    """`size` is the share of the Space's own lengths."""
    lengths = [max(HALF_FRAMES, length * size // WHOLE | 1) for length in SPACES[space]]
    lengths.insert(DIFFUSERS, lead)
    _put(settings, Setting.LENGTHS, lengths)
    _put(settings, Reverb.LOW_PASS, (tone[4], tone[3], 200 + 48 * tone[1]))
    settings[Setting.BLOCK_SIZE] = HALF_FRAMES
    settings[Setting.SPAN] = (lead + lengths[-1]) // HALF_FRAMES + _SETTLING_BLOCKS


def reverb(settings: "array[int]", space: int, tenths: int, tone: "Sequence[int]") -> None:
    """`tenths` of a second to fall by 60 dB. `tone` is as in WT11_SPACES."""
    ring = settings[Setting.RING_SIZE]
    lead = min(_samples(tone[0]), ring >> 2)
    lengths = SPACES[space]
    neper = tenths * SAMPLES_PER_NEPER
    # The space shrinks to fit, and so that no pass loses more than 6 dB, which would be heard as steps.
    size = min(WHOLE, (ring - lead - _GAPS - LINE_GAP) * WHOLE // sum(lengths), neper * 700 // lengths[-1])
    _diffused(settings, space, size, lead, tone)
    mean = sum(settings[Reverb.TANK_LENGTHS : Reverb.TANK_LENGTHS + TANK_LINES]) // TANK_LINES
    loss = (mean << DECAY_BITS + 1) // (2 * neper + mean)  # 1 - exp(-mean / neper), nearly
    gain = (1 << DECAY_BITS) - loss
    treble_loss = 4 * WHOLE * mean * (10 - tone[2]) // (neper * tone[2])  # shortens the time at 4 kHz to tone[2] tenths
    damping = treble_loss * WHOLE // (WHOLE + treble_loss * 4 // 3)
    _put(settings, Reverb.DAMPING, (damping, _root((1 << 2 * DECAY_BITS) - gain * gain), LOSSLESS * gain >> DECAY_BITS))
    settings[Setting.KIND] = Kind.REVERB
    settings[Setting.LFO_STEP] = TURN_STEP
    settings[Setting.HALF_LIFE] = tenths * 10_000 // BLOCK_MICROS  # a tenth of the reverb time


def gate(settings: "array[int]", time: int, reverse: int, tone: "Sequence[int]") -> None:
    length = min(_samples(time), settings[Setting.RING_SIZE] - _GAPS - sum(SPACES[Space.GATE]))
    size = min(WHOLE, WHOLE // 3 + length // 8)
    _diffused(settings, Space.GATE, size, length - _GATE_BLUR, tone)
    _put(settings, Reverb.GATE_GAINS, GATES[reverse])
    settings[Setting.KIND] = Kind.GATE


def set_tail(settings: "array[int]", blocks: int, feedback: int) -> None:
    """For a loop of at most `blocks`."""
    feedback = abs(feedback)
    settings[Setting.SPAN] = blocks + _SETTLING_BLOCKS
    settings[Setting.HALF_LIFE] = blocks * (WHOLE + feedback) * 3 // (WHOLE - feedback) >> 3 if feedback else 0


def delay(
    settings: "array[int]",
    times: "Sequence[int]",
    gains: "Sequence[int]",
    lines: int = 0,
    damping: int = 10,
    fed: int = 2,
) -> None:
    """`times` and `gains` are those of the eight Delay taps, and `lines` has a bit for each that is on the second line.

    `damping` is in tenths, and 10 is none. The input goes to the line numbered `fed`, or else to both.
    What does not fit at half rate runs at quarter rate, and if that is not enough all times are halved until it is.
    """
    longest = [0, 0]
    for tap in range(8):
        longest[lines >> tap & 1] = max(longest[lines >> tap & 1], times[tap])
    room = settings[Setting.RING_SIZE] - 3 * LINE_GAP
    block_size = HALF_FRAMES if _samples(sum(longest)) <= room else HALF_FRAMES // 2
    halvings = 0
    while _samples(sum(longest) >> halvings, block_size) > room:
        halvings += 1
    second = (_samples(longest[0] >> halvings, block_size) + LINE_GAP + HALF_FRAMES) & -HALF_FRAMES if lines else 0
    for tap in range(8):
        length = _samples(times[tap] >> halvings, block_size)
        length = max(block_size, length) if tap < 4 else max(0, length - _RESAMPLING_DELAY)
        settings[Delay.TAPS + tap] = length + second * (lines >> tap & 1)
    _put(settings, Delay.TAP_GAINS, gains)
    _put(settings, Delay.INPUTS, (WHOLE * (fed != 1), WHOLE * (fed != 0), WHOLE * damping // 10))
    settings[Delay.SECOND_LINE] = second
    settings[Setting.KIND] = Kind.DELAY
    settings[Setting.BLOCK_SIZE] = block_size
    feedback = max(abs(gains[0]) + abs(gains[1]), abs(gains[2]))
    set_tail(settings, _samples(max(longest) >> halvings, 1) + 2, feedback)


def drive(settings: "array[int]", gain: int, low_pass: int, level: int) -> None:
    _put(settings, Drive.GAIN, (gain, low_pass, level))
    settings[Setting.KIND] = Kind.DRIVE
    settings[Setting.SPAN] = _SETTLING_BLOCKS
