"""MIDI Polyphonic Expression. A zone's notes sound as if played on its manager's channel, but each follows the bend,
pressure and brightness of the member channel that it came on."""

from picoreed.dsp.layout import DECIBEL, NO_PRESSURE, USUAL_RANGE, Core, Hold, Lane, Part, Voice, VoiceByte, Watch, Zone
from picoreed.dsp.ranges import within
from picoreed.midi.codes import CHANNELS, Controller, Rpn, Status
from picoreed.portable import const, halves, micropython, octets, ptr16, ptr32, signed16, words
from picoreed.synth.allocation import drop_holds
from picoreed.synth.expression import bend_within, darkness_of_brightness
from picoreed.synth.lanes import centre_lane, entered_range, enters_data

_LAST = const(CHANNELS - 1)
_MEMBERS_RANGE = const(48 << 7)
_PRESSURE_STEP = const(12 * DECIBEL // 127)


@micropython.viper
def zone_of(core: ptr32, channel: int) -> int:
    """The offset of the zone that has this channel as a member, or 0."""
    if channel and channel <= core[Core.LOWER_ZONE + Zone.MEMBERS]:
        return Core.LOWER_ZONE
    if channel != _LAST and _LAST - channel <= core[Core.UPPER_ZONE + Zone.MEMBERS]:
        return Core.UPPER_ZONE
    return 0


@micropython.viper
def resize_zone(core: ptr32, zone: ptr32, members: int) -> None:
    if members != zone[Zone.MEMBERS]:  # Note Offs would no longer find their notes
        for offset in range(Core.PARTS, Core.BUSES, Part.WORDS):
            core[offset + Part.KEY_COUNT] = 0
            drop_holds(core, offset, Hold.KEY)
    zone[Zone.MEMBERS] = members
    zone[Zone.BEND_RANGE] = _MEMBERS_RANGE


@micropython.viper
def configure_zone(core: ptr32, channel: int, members: int) -> None:
    """The other zone shrinks to make room."""
    zone = words(core, Core.LOWER_ZONE)
    other = words(core, Core.UPPER_ZONE)
    if channel == _LAST:
        zone = words(core, Core.UPPER_ZONE)
        other = words(core, Core.LOWER_ZONE)
    elif channel:
        return
    members = int(within(members, 0, _LAST))
    resize_zone(core, zone, members)
    core[Core.WATCH + Watch.HAS_GUESSED_ZONE] = 0
    if members:
        other[Zone.MEMBERS] = int(within(_LAST - 1 - members, 0, other[Zone.MEMBERS]))
        manager = halves(core, 2 * Core.LANES + channel * Lane.HALVES)
        manager[Lane.BEND_RANGE] = USUAL_RANGE
    for member in range(CHANNELS):
        if int(zone_of(core, member)):
            centre_lane(halves(core, 2 * Core.LANES + member * Lane.HALVES))


@micropython.viper
def express(core: ptr32, voice: ptr32) -> None:
    """Make a member's note follow its channel. Until pressure is received it counts as full."""
    voice_bytes = octets(voice, 0)
    zone = int(zone_of(core, voice_bytes[VoiceByte.CHANNEL]))
    if not zone:
        return
    lane = halves(core, 2 * Core.LANES + voice_bytes[VoiceByte.CHANNEL] * Lane.HALVES)
    voice[Voice.KEY_BEND] = int(bend_within(signed16(lane[Lane.BEND]), core[zone + Zone.BEND_RANGE]))
    voice[Voice.KEY_DARKNESS] = int(darkness_of_brightness(signed16(lane[Lane.BRIGHTNESS])))
    pressure = signed16(lane[Lane.PRESSURE])
    if pressure == NO_PRESSURE:
        pressure = 127
    voice[Voice.KEY_LOSS] = (127 - pressure) * _PRESSURE_STEP


@micropython.viper
def _end_notes(core: ptr32, controller: int) -> None:
    """Only those of the channel in hand."""
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice_bytes = octets(core, 4 * slot)
        if core[slot + Voice.ACTIVE] and voice_bytes[VoiceByte.CHANNEL] == core[Core.CHANNEL]:
            if voice_bytes[VoiceByte.HOLDS] & Hold.KEY:
                core[core[slot + Voice.PART] + Part.KEY_COUNT] = 0
            voice_bytes[VoiceByte.HOLDS] &= ~Hold.KEY
            if controller == Controller.ALL_SOUND_OFF:
                voice_bytes[VoiceByte.FADING] = 1


@micropython.viper
def _is_dropped(controller: int) -> int:
    """From a member. As the manager's, a level would silence the other fingers too."""
    coarse = controller & ~Controller.FINE
    if coarse == Controller.VOLUME or coarse == Controller.EXPRESSION:
        return 1
    if coarse == Controller.BREATH or coarse == Controller.FOOT:
        return 1
    if controller >= Controller.NRPN_FINE and controller <= Controller.RPN:
        return 1
    return int(enters_data(controller))


@micropython.viper
def take_from_member(core: ptr32, zone: ptr32, lane: ptr16, kind: int, first: int, second: int, rpn: int) -> int:
    """Returns 0 for a message that is to be played as the manager's. `watch_message` has seen it first."""
    if kind == Status.CONTROL:
        if first == Controller.EXPRESSION or first == Controller.BREATH:  # some controllers send pressure so
            lane[Lane.PRESSURE] = second
        elif rpn == Rpn.BEND_RANGE:
            zone[Zone.BEND_RANGE] = int(entered_range(zone[Zone.BEND_RANGE], first, second))
        elif first == Controller.ALL_SOUND_OFF or first >= Controller.ALL_NOTES_OFF:
            _end_notes(core, first)
        elif first != Controller.RESET_ALL and first != Controller.BRIGHTNESS:
            return int(_is_dropped(first))
    elif kind != Status.BEND and kind != Status.PRESSURE:
        return 0
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        # After its Note Off a note is left alone, because the channel belongs to the next.
        if voice_bytes[VoiceByte.HOLDS] & Hold.KEY and (
            voice_bytes[VoiceByte.CHANNEL] == core[Core.CHANNEL] or rpn == Rpn.BEND_RANGE
        ):
            express(core, voice)
    return 1
