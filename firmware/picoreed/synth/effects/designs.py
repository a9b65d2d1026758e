"""Filling in a Setting for each kind of effect, to fit the ring that it has. Times are in tenths of a millisecond."""

from typing import TYPE_CHECKING

from picoreed.dsp.effects.layout import (
    DECAY_BITS,
    DIFFUSERS,
    GATE_STEPS,
    HALF_FRAMES,
    LINE_GAP,
    MEMORY_SAMPLES,
    RATE_STAGES,
    SHARE_BITS,
    TANK_LINES,
    WHOLE,
    Delay,
    Drive,
    Kind,
    Reverb,
    Setting,
    Tap,
)
from picoreed.dsp.layout import BLOCK_MICROS, FRAMES
from picoreed.dsp.ranges import quotient, within
from picoreed.portable import const, halves, micropython, ptr16, ptr32
from picoreed.synth.effects.scales import (
    GATES,
    LONGEST_LINES,
    LOSSLESS,
    SAMPLES_PER_NEPER,
    SPACE_TOTALS,
    SPACES,
    TURN_STEP,
    Space,
)

if TYPE_CHECKING:
    from array import array

_GAPS = const((DIFFUSERS + 1 + TANK_LINES) * LINE_GAP)
_GATE_BLUR = const(256)  # samples that the diffusers add to a gate
_SETTLING_BLOCKS = const(40)  # for filters and diffusers to empty


@micropython.viper
def _samples(time: int, block_size: int) -> int:
    return int(quotient(time * block_size * 3 + 20, 40))


@micropython.viper
def _root(value: int) -> int:
    root = 1 << DECAY_BITS
    while root * root > value:
        root = (root + int(quotient(value, root))) >> 1
    return root


def space_samples(space: int, time: int) -> int:
    """The ring that a reverb with this lead, or a gate of this length, needs to have its full size."""
    return SPACE_TOTALS[space] + _samples(time, HALF_FRAMES) + _GAPS + LINE_GAP


def delay_samples(time: int) -> int:
    """The ring that lines of this length in all need to have their full rate."""
    return _samples(time, HALF_FRAMES) + 3 * LINE_GAP


def tone(settings: "array[int]", diffusion: int, high_pass: int, low_pass: int) -> None:
    """Of a reverb or a gate. `diffusion` is in tenths, and the others are poles."""
    settings[Reverb.LOW_PASS], settings[Reverb.HIGH_PASS] = low_pass, high_pass
    settings[Reverb.DIFFUSION] = 200 + 48 * diffusion


@micropython.viper
def _diffused(settings: ptr32, lengths: ptr16, size: int, lead: int) -> int:
    """`size` is the share of a Space's `lengths`. Returns the mean of the tank's."""
    word = int(Setting.LENGTHS)
    settings[Reverb.LEAD_LENGTH] = lead
    last = lead
    tank = 0
    while lengths[0]:
        if word == Reverb.LEAD_LENGTH:
            word += 1
        settings[word] = int(within(((lengths[0] * size) >> SHARE_BITS) | 1, HALF_FRAMES, MEMORY_SAMPLES))
        if word >= Reverb.TANK_LENGTHS:
            last = settings[word]
            tank += last
        lengths = halves(lengths, 1)
        word += 1
    settings[Setting.BLOCK_SIZE] = HALF_FRAMES
    settings[Setting.SPAN] = int(quotient(lead + last, HALF_FRAMES)) + _SETTLING_BLOCKS
    return int(quotient(tank, TANK_LINES))


def reverb(settings: "array[int]", space: int, tenths: int, lead_time: int, treble_tenths: int) -> None:
    """`tenths` of a second to fall by 60 dB, of which 4 kHz has so many tenths."""
    ring = settings[Setting.RING_SIZE]
    lead = min(_samples(lead_time, HALF_FRAMES), ring >> 2)
    neper = tenths * SAMPLES_PER_NEPER
    # The space shrinks to fit, and so that no pass loses more than 6 dB, which would be heard as steps.
    fitting = (ring - lead - _GAPS - LINE_GAP) * WHOLE // SPACE_TOTALS[space]
    size = min(WHOLE, fitting, neper * 700 // LONGEST_LINES[space])
    mean = _diffused(settings, SPACES[space], size, lead)
    loss = (mean << DECAY_BITS + 1) // (2 * neper + mean)  # 1 - exp(-mean / neper), nearly
    gain = (1 << DECAY_BITS) - loss
    treble_loss = 4 * WHOLE * mean * (10 - treble_tenths) // (neper * treble_tenths)
    settings[Reverb.DAMPING] = treble_loss * WHOLE // (WHOLE + treble_loss * 4 // 3)
    settings[Reverb.INPUT] = _root((1 << 2 * DECAY_BITS) - gain * gain)
    settings[Reverb.DECAY] = LOSSLESS * gain >> DECAY_BITS
    settings[Setting.KIND] = Kind.REVERB
    settings[Setting.LFO_STEP] = TURN_STEP
    settings[Setting.HALF_LIFE] = tenths * 10_000 // BLOCK_MICROS  # a tenth of the reverb time


def gate(settings: "array[int]", time: int, reverse: int) -> None:
    length = min(_samples(time, HALF_FRAMES), settings[Setting.RING_SIZE] - _GAPS - SPACE_TOTALS[Space.GATE])
    _diffused(settings, SPACES[Space.GATE], min(WHOLE, WHOLE // 3 + length // 8), length - _GATE_BLUR)
    for step in range(GATE_STEPS):
        settings[Reverb.GATE_GAINS + step] = GATES[reverse][step]
    settings[Setting.KIND] = Kind.GATE


def set_tail(settings: "array[int]", blocks: int, feedback: int) -> None:
    """For a loop of at most `blocks`."""
    feedback = abs(feedback)
    settings[Setting.SPAN] = blocks + _SETTLING_BLOCKS
    settings[Setting.HALF_LIFE] = blocks * (WHOLE + feedback) * 3 // (WHOLE - feedback) >> 3 if feedback else 0


def tap(settings: "array[int]", number: int, time: int, gain: int) -> None:
    """Name each Tap that is heard, and then call `delay`."""
    settings[Delay.TAPS + number], settings[Delay.TAP_GAINS + number] = time, gain


def echo(settings: "array[int]", time: int, feedback: int, right_time: int) -> None:
    """On one line. The left side hears the loop's own tap."""
    tap(settings, Tap.FIRST_LOOP, time, feedback)
    tap(settings, Tap.LEFT, time, WHOLE)
    tap(settings, Tap.RIGHT, right_time, WHOLE)
    delay(settings)


@micropython.viper
def _longest_tap(settings: ptr32, taps: int) -> int:
    """Of those that have a bit in `taps`."""
    longest = 0
    for number in range(Tap.COUNT):
        if (taps >> number) & 1 and settings[Delay.TAPS + number] > longest:
            longest = settings[Delay.TAPS + number]
    return longest


@micropython.viper
def _place_taps(settings: ptr32, lines: int, halvings: int, block_size: int) -> None:
    """From times to places in the ring."""
    lateness = 1  # samples that changing the rate adds
    if block_size < HALF_FRAMES // 2:
        lateness = 2
    for number in range(Tap.COUNT):
        length = int(_samples(settings[Delay.TAPS + number] >> halvings, block_size))
        least = block_size
        if number >= Tap.LEFT:
            length -= lateness
            least = 0
        if length < least:
            length = least
        settings[Delay.TAPS + number] = length + settings[Delay.SECOND_LINE] * ((lines >> number) & 1)


def delay(settings: "array[int]", lines: int = 0, damping: int = 10, fed: int = 2) -> None:
    """`lines` has a bit for each tap that is on the second line.

    `damping` is in tenths, and 10 is none. The input goes to the line numbered `fed`, or else to both.
    The rate is halved until the times fit. Only if the lowest is not enough are they halved too.
    """
    first, second = _longest_tap(settings, ~lines), _longest_tap(settings, lines)
    room = settings[Setting.RING_SIZE] - 3 * LINE_GAP
    block_size, halvings = HALF_FRAMES, 0
    while block_size > FRAMES >> RATE_STAGES and _samples(first + second, block_size) > room:
        block_size >>= 1
    while _samples(first + second >> halvings, block_size) > room:
        halvings += 1
    if lines:
        settings[Delay.SECOND_LINE] = (_samples(first >> halvings, block_size) + LINE_GAP + HALF_FRAMES) & -HALF_FRAMES
    _place_taps(settings, lines, halvings, block_size)
    settings[Delay.INPUTS], settings[Delay.INPUTS + 1] = WHOLE * (fed != 1), WHOLE * (fed != 0)
    settings[Delay.LOW_PASS] = WHOLE * damping // 10
    settings[Setting.KIND] = Kind.DELAY
    settings[Setting.BLOCK_SIZE] = block_size
    feedback = abs(settings[Delay.TAP_GAINS + Tap.FIRST_LOOP]) + abs(settings[Delay.TAP_GAINS + Tap.FIRST_LOOP + 1])
    feedback = max(feedback, abs(settings[Delay.TAP_GAINS + Tap.SECOND_LOOP]))
    set_tail(settings, _samples(max(first, second) >> halvings, 1) + 2, feedback)


def drive(settings: "array[int]", gain: int, low_pass: int, level: int) -> None:
    settings[Drive.GAIN], settings[Drive.LOW_PASS], settings[Drive.LEVEL] = gain, low_pass, level
    settings[Setting.KIND] = Kind.DRIVE
    settings[Setting.SPAN] = _SETTLING_BLOCKS
