"""Telling breath from whatever else a channel sends.

CC2 is breath. So is CC11, CC7 or pressure, once it has leapt from rest just as a lone note began, which a pedal, a
song's mix and a key's aftertouch do not. One source leads. Others that move with it are copies, and are dropped.
"""

from picoreed.dsp.layout import CLOCK_MASK, FULL_BREATH, NO_BREATH, Core, Lane, Sense
from picoreed.memory.settings_format import BREATH_CC2, BREATH_CC7, BREATH_CC11, BREATH_PRESSURE, ONLY_CC2
from picoreed.midi.codes import Controller, Status
from picoreed.portable import const, halves, micropython, ptr16, ptr32, signed16
from picoreed.synth.orders import HAS_CHANGED, IS_TAKEN, NO_KEY

_NO_SOURCE = const(-1)
_AT_REST = const(3)
_HIGHEST_START = const(56)  # of a leap
_LEAP = const(12)
_APART = const(8)  # this far from a breath that stands still, a controller is no copy of it
_CHORD = const(3)  # keys
# In blocks, of which three are 4 ms.
_TOGETHER = const(4)
_BEFORE_AFTERTOUCH = const(15)  # no finger presses a key home this soon after it sounds
_OVERLAP = const(15)
_ONSET = const(60)
_STILL = const(150)
_LEFT = const(1500)  # no player holds a breath so steady for so long


@micropython.viper
def _since(core: ptr32, then: int) -> int:
    return (core[Core.BLOCK] - then) & CLOCK_MASK


@micropython.viper
def is_song(core: ptr32) -> int:
    """Whether notes or programs have come on three channels since the last reset."""
    channels = core[Core.CHANNELS_PLAYED]
    channels &= channels - 1
    return channels & (channels - 1)


@micropython.viper
def _may_guess(core: ptr32) -> int:
    if core[Core.BREATH_SOURCE] == ONLY_CC2 or int(is_song(core)):
        return 0
    return 1


@micropython.viper
def _set_breath(core: ptr32, lane: ptr16, breath: int) -> int:
    if breath > FULL_BREATH:
        breath = FULL_BREATH
    bow = (((breath * (FULL_BREATH - breath)) >> 12) * 8257) >> 15  # breath * (1 - breath), where 1 is FULL_BREATH
    lane[Lane.BREATH] = breath + ((core[Core.BREATH_BOW] * bow) >> 2)
    lane[Lane.FORGETS_BREATH] = 0
    if breath:
        lane[Lane.IS_BREATHLESS] = 0
        lane[Lane.IS_BLOWN] = 1
    if int(is_song(core)) and not core[Core.BREATH_FOLLOW]:
        lane[Lane.IS_BLOWN] = 0
    return IS_TAKEN | HAS_CHANGED


@micropython.viper
def _is_rising(core: ptr32, sense: ptr16) -> int:
    """From rest, which it has only just left."""
    rising_for = int(_since(core, sense[Sense.ROSE_AT]))
    if sense[Sense.BEFORE] and sense[Sense.VALUE] > sense[Sense.BEFORE] and rising_for <= _ONSET:
        return sense[Sense.START]
    return 0


@micropython.viper
def _has_leapt(core: ptr32, lane: ptr16, source: int) -> int:
    sense = halves(lane, Lane.SENSES + source * Sense.HALVES)
    rising_for = int(_since(core, sense[Sense.ROSE_AT]))
    sounding_for = int(_since(core, lane[Lane.STRUCK_AT]))
    if rising_for > _ONSET or sounding_for > _ONSET or not lane[Lane.KEYS_DOWN] or lane[Lane.KEYS_DOWN] >= _CHORD:
        return 0
    if source == BREATH_PRESSURE and sounding_for - rising_for > _BEFORE_AFTERTOUCH:
        return 0
    leader = halves(lane, Lane.SENSES + lane[Lane.LEADER] * Sense.HALVES)
    if lane[Lane.SOURCES] and int(_since(core, leader[Sense.MOVED_AT])) <= _STILL:
        lag = rising_for - int(_since(core, leader[Sense.ROSE_AT]))
        if lag > _OVERLAP or lag < 0 - _OVERLAP:  # a copy rises with it
            return 0
    if not sense[Sense.START] or sense[Sense.START] > _HIGHEST_START or sense[Sense.VALUE] < sense[Sense.START] + _LEAP:
        return 0
    return 1


@micropython.viper
def _recognise(core: ptr32, lane: ptr16, source: int) -> int:
    """As breath. It leads if nothing else does now."""
    news = (1 << source) & ~lane[Lane.SOURCES]
    lane[Lane.SOURCES] |= 1 << source
    leader = halves(lane, Lane.SENSES + lane[Lane.LEADER] * Sense.HALVES)
    if signed16(lane[Lane.BREATH]) == NO_BREATH or int(_since(core, leader[Sense.MOVED_AT])) > _STILL:
        lane[Lane.LEADER] = source
    return news


@micropython.viper
def _copies(core: ptr32, lane: ptr16, source: int) -> int:
    """Call when the source or the leader has moved. A pedal may cross the breath, but does not then stay with it."""
    sense = halves(lane, Lane.SENSES + source * Sense.HALVES)
    leader = halves(lane, Lane.SENSES + lane[Lane.LEADER] * Sense.HALVES)
    if sense[Sense.VALUE] != leader[Sense.VALUE] or sense[Sense.BEFORE] != leader[Sense.BEFORE]:
        return 0
    if int(_since(core, sense[Sense.MOVED_AT])) > _TOGETHER or int(_since(core, leader[Sense.MOVED_AT])) > _TOGETHER:
        return 0
    return sense[Sense.VALUE]


@micropython.viper
def _look_for_breath(core: ptr32, lane: ptr16) -> int:
    news = 0
    if not int(_may_guess(core)):
        return 0
    for source in range(BREATH_CC11, BREATH_PRESSURE + 1):
        if (lane[Lane.SOURCES] >> source) & 1:
            continue
        if int(_has_leapt(core, lane, source)) or (lane[Lane.SOURCES] and int(_copies(core, lane, source))):
            news |= int(_recognise(core, lane, source))
            if lane[Lane.LEADER] == source:
                news |= int(_set_breath(core, lane, lane[Lane.SENSES + Sense.VALUE + source * Sense.HALVES] << 7))
    return news & ~IS_TAKEN


@micropython.viper
def _note_move(core: ptr32, sense: ptr16, value: int) -> None:
    if value <= _AT_REST:
        sense[Sense.START] = 0
    elif sense[Sense.VALUE] <= _AT_REST:
        sense[Sense.START] = value
        sense[Sense.ROSE_AT] = core[Core.BLOCK]
    sense[Sense.BEFORE] = sense[Sense.VALUE]
    sense[Sense.VALUE] = value
    sense[Sense.MOVED_AT] = core[Core.BLOCK]


@micropython.viper
def _sense_source(core: ptr32, lane: ptr16, source: int, value: int) -> int:
    sense = halves(lane, Lane.SENSES + source * Sense.HALVES)
    _note_move(core, sense, value)
    news = 0
    if source == BREATH_CC2 or source == core[Core.BREATH_SOURCE]:
        lane[Lane.SOURCES] |= 1 << source
        lane[Lane.LEADER] = source
    elif not int(_may_guess(core)):
        return 0
    elif source == BREATH_PRESSURE and not lane[Lane.KEYS_DOWN] and int(_is_rising(core, sense)):
        news = int(_recognise(core, lane, source))  # no key can be pressing
    leader = halves(lane, Lane.SENSES + lane[Lane.LEADER] * Sense.HALVES)
    gap = value - leader[Sense.VALUE]
    if int(_since(core, leader[Sense.MOVED_AT])) > _STILL and (gap > _APART or gap < 0 - _APART):
        lane[Lane.SOURCES] &= ~(1 << source)
    if lane[Lane.SOURCES] and lane[Lane.LEADER] == source:
        news |= int(_set_breath(core, lane, value << 7))
    news |= int(_look_for_breath(core, lane))
    if (lane[Lane.SOURCES] >> source) & 1:
        news |= IS_TAKEN
    return news


@micropython.viper
def _forget(lane: ptr16) -> None:
    lane[Lane.BREATH] = NO_BREATH
    for field in range(Lane.FORGETS_BREATH, Lane.LEADER + 1):
        lane[field] = 0


@micropython.viper
def _sense_note_on(core: ptr32, lane: ptr16, key: int) -> int:
    """After a note that had no breath at all, or at a chord, the player has turned to a keyboard."""
    news = 0
    lane[Lane.KEYS_DOWN] += 1
    lane[Lane.STRUCK_AT] = core[Core.BLOCK]
    lane[Lane.STRUCK_KEY] = key
    still_for = int(_since(core, lane[Lane.SENSES + Sense.MOVED_AT + lane[Lane.LEADER] * Sense.HALVES]))
    is_guess = lane[Lane.LEADER]
    if is_guess == core[Core.BREATH_SOURCE]:
        is_guess = 0
    if lane[Lane.FORGETS_BREATH] or (is_guess and (lane[Lane.IS_BREATHLESS] or lane[Lane.KEYS_DOWN] >= _CHORD)):
        _forget(lane)
        news = HAS_CHANGED
    elif lane[Lane.IS_BLOWN] and (lane[Lane.IS_BREATHLESS] or (lane[Lane.KEYS_DOWN] >= _CHORD and still_for > _LEFT)):
        lane[Lane.IS_BLOWN] = 0
        news = HAS_CHANGED
    if not lane[Lane.BREATH]:
        lane[Lane.IS_BREATHLESS] = 1
    return news | int(_look_for_breath(core, lane))


@micropython.viper
def _sense_note_off(core: ptr32, lane: ptr16, key: int) -> None:
    if lane[Lane.KEYS_DOWN]:
        lane[Lane.KEYS_DOWN] -= 1
    sounding_for = int(_since(core, lane[Lane.STRUCK_AT]))
    if lane[Lane.KEYS_DOWN] == 1 and key != lane[Lane.STRUCK_KEY] and sounding_for <= _OVERLAP:
        core[Core.NEXT_KEY] = lane[Lane.STRUCK_KEY]


@micropython.viper
def _source_of(controller: int) -> int:
    if controller == Controller.BREATH:
        return BREATH_CC2
    if controller == Controller.EXPRESSION:
        return BREATH_CC11
    if controller == Controller.VOLUME:
        return BREATH_CC7
    return _NO_SOURCE


@micropython.viper
def _sense_controller(core: ptr32, lane: ptr16, controller: int, value: int) -> int:
    source = int(_source_of(controller & ~Controller.FINE))
    if source != _NO_SOURCE:
        if controller < Controller.FINE:
            return int(_sense_source(core, lane, source, value))
        if lane[Lane.SOURCES] and source == lane[Lane.LEADER]:
            return int(_set_breath(core, lane, (lane[Lane.SENSES + Sense.VALUE + source * Sense.HALVES] << 7) + value))
    elif controller == Controller.RESET_ALL:
        lane[Lane.FORGETS_BREATH] = lane[Lane.SOURCES]  # counting as full now, it would make the last note swell
    elif controller >= Controller.ALL_SOUND_OFF:
        lane[Lane.KEYS_DOWN] = 0
    return 0


@micropython.viper
def sense_breath(core: ptr32, lane: ptr16, channel: int, kind: int, first: int, second: int) -> int:
    """For each channel message, before it is played."""
    core[Core.NEXT_KEY] = NO_KEY
    if kind == Status.CONTROL:
        return int(_sense_controller(core, lane, first, second))
    if kind == Status.PRESSURE:
        return int(_sense_source(core, lane, BREATH_PRESSURE, first))
    if kind == Status.NOTE_ON or kind == Status.PROGRAM:
        core[Core.CHANNELS_PLAYED] |= 1 << channel
    if kind == Status.NOTE_ON:
        return int(_sense_note_on(core, lane, first))
    if kind == Status.NOTE_OFF:
        _sense_note_off(core, lane, first)
    return 0
