"""Noting what a song or an MPE controller sends when it has not announced itself. See also song_watch.py."""

from picoreed.dsp.layout import KEPT_NOTES, NO_RANGE, Core, Lane, Watch, Zone
from picoreed.memory.xg_format import DRUM_PART
from picoreed.midi.codes import CHANNELS, Controller, Status
from picoreed.portable import const, halves, micropython, ptr16, ptr32, signed16, words
from picoreed.synth.mpe import configure_zone, resize_zone
from picoreed.synth.orders import NEUTRAL_BRIGHTNESS

# In a Lane.TRAIL. An MPE controller sends all three just before each note.
_BEND = const(1)
_PRESSURE = const(2)
_BRIGHTNESS = const(4)
_ALL_THREE = const(7)
_TRAIL_BITS = const(3)
_NO_PLACE = const(-1)


@micropython.viper
def _place_of(controller: int) -> int:
    """In Lane.KEPT, after the two bank selects."""
    if controller == Controller.PAN or controller == Controller.EXPRESSION:
        return 2 + (controller & 1)
    if controller == Controller.REVERB or controller == Controller.CHORUS:
        return 4 + ((controller - Controller.REVERB) >> 1)
    if controller == Controller.VOLUME or controller == Controller.SUSTAIN:
        return 6 + (controller >> 6)
    return _NO_PLACE


@micropython.viper
def _keep_controller(lane: ptr16, controller: int, value: int) -> None:
    place = int(_place_of(controller))
    if place != _NO_PLACE:
        lane[Lane.KEPT + place] = (controller << 8) | value
    elif controller == Controller.RESET_ALL:
        lane[Lane.KEPT + int(_place_of(Controller.EXPRESSION))] = 0
        lane[Lane.KEPT + int(_place_of(Controller.SUSTAIN))] = 0


@micropython.viper
def _forget_notes(watch: ptr32, channel: int, key: int, mask: int) -> None:
    """Of the notes whose keys match under the mask."""
    watch[Watch.HELD] &= ~(1 << channel)
    wanted = ((Status.NOTE_ON + channel) << 8) | key
    for word in range(Watch.NOTES, Watch.WORDS):
        if not ((watch[word] >> 8) ^ wanted) & (0xFF00 | mask):
            watch[word] = 0


@micropython.viper
def _keep_note(watch: ptr32, channel: int, key: int, velocity: int) -> None:
    held = watch[Watch.HELD] | (1 << channel)
    watch[Watch.HELD] = held
    watch[Watch.STRUCK] |= held
    if held & (held - 1):
        watch[Watch.TOGETHER] |= held
    for word in range(Watch.NOTES, Watch.NOTES + KEPT_NOTES):
        if not watch[word]:
            watch[word] = ((Status.NOTE_ON + channel) << 16) | (key << 8) | velocity
            return


@micropython.viper
def _has_parts(core: ptr32) -> int:
    """Whether the channels are a song's: it has played drums or several of them, or given them their own programs."""
    struck = core[Core.WATCH + Watch.STRUCK] >> 1
    if struck & (struck - 1) or (struck >> (DRUM_PART - 1)) & 1:
        return 1
    lanes = halves(core, 2 * Core.LANES)
    for channel in range(1, CHANNELS):
        program = lanes[Lane.PROGRAM + channel * Lane.HALVES]
        if program and program != lanes[Lane.PROGRAM]:
            return 1
    return 0


@micropython.viper
def _follow_fingers(core: ptr32, lane: ptr16, channel: int) -> int:
    """At a Note On. Returns 1 if it has opened a zone."""
    watch = words(core, Core.WATCH)
    trail = lane[Lane.TRAIL]
    sent = (trail | (trail >> _TRAIL_BITS) | (trail >> (2 * _TRAIL_BITS))) & _ALL_THREE
    is_held = (watch[Watch.HELD] >> channel) & 1
    if watch[Watch.HAS_GUESSED_ZONE]:
        if is_held and sent != _ALL_THREE and not watch[Watch.TOGETHER]:  # a chord, from a player on one channel
            configure_zone(core, 0, 0)
        return 0
    has_zone = core[Core.LOWER_ZONE + Zone.MEMBERS] | core[Core.UPPER_ZONE + Zone.MEMBERS]
    if sent != _ALL_THREE or is_held or has_zone or watch[Watch.IS_OFF] or int(_has_parts(core)):
        return 0
    resize_zone(core, words(core, Core.LOWER_ZONE), CHANNELS - 1)
    if signed16(lane[Lane.BEND_RANGE]) != NO_RANGE:
        core[Core.LOWER_ZONE + Zone.BEND_RANGE] = lane[Lane.BEND_RANGE]
    watch[Watch.HAS_GUESSED_ZONE] = 1
    return 1


@micropython.viper
def watch_message(core: ptr32, lane: ptr16, channel: int, kind: int, first: int, second: int) -> int:
    """For each channel message, before it is played. Returns 1 if it has just shown its sender to be an MPE one."""
    watch = words(core, Core.WATCH)
    has_opened = 0
    trail = (lane[Lane.TRAIL] << _TRAIL_BITS) & ((1 << (3 * _TRAIL_BITS)) - 1)
    if kind == Status.BEND:
        trail |= _BEND
    elif kind == Status.PRESSURE:
        lane[Lane.PRESSURE] = first
        trail |= _PRESSURE
    elif kind == Status.CONTROL and first == Controller.BRIGHTNESS:
        lane[Lane.BRIGHTNESS] = second - NEUTRAL_BRIGHTNESS
        trail |= _BRIGHTNESS
    else:
        trail = 0
        if kind == Status.NOTE_ON:
            if channel:
                has_opened = int(_follow_fingers(core, lane, channel))
            _keep_note(watch, channel, first, second)
        elif kind == Status.NOTE_OFF:
            _forget_notes(watch, channel, first, 0x7F)
        elif kind == Status.CONTROL:
            _keep_controller(lane, first, second)
            if first == Controller.ALL_SOUND_OFF or first >= Controller.ALL_NOTES_OFF:
                _forget_notes(watch, channel, 0, 0)
    lane[Lane.TRAIL] = trail
    return has_opened
