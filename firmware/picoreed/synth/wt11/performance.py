"""Setting the eight instruments up as the performance says, under held notes too."""

from picoreed.dsp.layout import (
    CLOCK_MASK,
    EASING_BLOCKS,
    UNITY,
    UNITY_BITS,
    Control,
    Core,
    Hold,
    Input,
    Mix,
    Part,
    Voice,
    VoiceByte,
)
from picoreed.dsp.ranges import stretch, within
from picoreed.dsp.tables import PAN_GAIN
from picoreed.memory.packing import copy_bytes
from picoreed.memory.performance_format import (
    FIRST_LFO,
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    LFO_BY_BREATH,
    LFO_BY_LIP,
    NO_LFO,
    NOTES,
    OMNI,
    OWN_VIBRATO,
    Inst,
    Performance,
    Setup,
)
from picoreed.memory.tx81z_format import PAN
from picoreed.memory.voice_format import LEAST_ROOM, Patch
from picoreed.memory.xg_format import CENTRE
from picoreed.portable import const, halves, micropython, octets, ptr8, ptr32, signed16, words
from picoreed.synth.expression import bend_by, fraction, glide_rate
from picoreed.synth.keys import all_notes_off, all_sound_off, reset_part, set_mono, sustain
from picoreed.synth.knobs import UNMOVED, Knob, Sound
from picoreed.synth.sound_controls import load_lfo, set_vibrato_depth
from picoreed.synth.wt11.layout import (
    CENTRE_PAN,
    CHORUS_SEND,
    ECHO_PART,
    HALL_SEND,
    LEFT,
    NO_CHANNEL,
    REMEMBERED,
    RIGHT,
    ROOM_SEND,
    Instrument,
    Wt11,
)
from picoreed.synth.wt11.leftovers import leave_notes
from picoreed.synth.wt11.notes import shape_voice
from picoreed.synth.wt11.routing import route_wt11
from picoreed.voices.kinds import load_glide, load_voice

_NO_SHIFT = const(24)  # of NOTE_SHIFT, and of the setup's TRANSPOSE
_NO_DETUNE = const(7)
_IN_TUNE = const(64)  # and this many steps to a semitone
_PAN_BITS = const(6)  # of CENTRE_PAN
_NOTES_BITS = const(3)  # of NOTES
_TURNING_BLOCKS = const(150)  # a patch that changes this soon after a learnt controller moved is its work
_ROOT_TWO = const(46341)  # times UNITY


@micropython.viper
def reset_instruments(core: ptr32, state: ptr8) -> None:
    all_sound_off(core, ECHO_PART)
    leave_notes(core, state)
    state[Wt11.SENDS] = 0
    for start in range(Wt11.KNOBS, Wt11.KNOBS_END, Knob.SIZE):
        for knob in range(Knob.PAN, Knob.SIZE):
            state[start + knob] = UNMOVED
    for number in range(INSTRUMENTS):
        reset_part(core, Core.PARTS + number * Part.WORDS)
        instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
        instrument[Instrument.PORTAMENTO_ON] = 1


@micropython.viper
def _has_sides(state: ptr8) -> int:
    """Whether an active instrument is on one output alone. If so, the pan effect leaves those on both be."""
    for start in range(Wt11.FIRST_INSTRUMENT, Wt11.SIZE, Instrument.SIZE):
        output = state[start + Inst.OUTPUT]
        if state[start + Instrument.NOTES] and (output == LEFT or output == RIGHT):
            return 1
    return 0


@micropython.viper
def mix_instrument(part: ptr32, tables: ptr32, state: ptr8, instrument: ptr8) -> None:
    """The effect's balance takes from the dry sound. CC91 then sets how much reaches the effect, as a send does."""
    knobs = octets(instrument, Instrument.KNOBS)
    output = instrument[Inst.OUTPUT]
    wet = (state[Wt11.PERFORMANCE + Performance.EFFECT_BALANCE] * ((UNITY << 8) // 99 + 1)) >> 8
    left = (UNITY - wet) * (output & LEFT)
    right = (UNITY - wet) * ((output & RIGHT) >> 1)
    if output and knobs[Knob.PAN] != UNMOVED:
        curve = halves(tables, PAN_GAIN)
        pan = int(within(knobs[Knob.PAN], 1, 127))
        level = ((UNITY - wet) * _ROOT_TWO) >> UNITY_BITS  # so that the centre is as loud as both outputs
        left = (level * curve[127 - pan]) >> UNITY_BITS
        right = (level * curve[pan - 1]) >> UNITY_BITS
    if state[Wt11.EFFECT_KIND] == PAN and (output != LEFT | RIGHT or not int(_has_sides(state))):
        left = (left * int(within(2 * CENTRE_PAN - state[Wt11.PAN], 0, CENTRE_PAN))) >> _PAN_BITS
        right = (right * int(within(state[Wt11.PAN], 0, CENTRE_PAN))) >> _PAN_BITS
    if knobs[Knob.REVERB] != UNMOVED:
        wet = int(fraction(knobs[Knob.REVERB]))
        if wet:
            state[Wt11.SENDS] |= HALL_SEND
    elif not state[Wt11.PERFORMANCE + Performance.EFFECT] and instrument[Instrument.PATCH + Patch.ROOM] >= LEAST_ROOM:
        wet = instrument[Instrument.PATCH + Patch.ROOM] * (UNITY // 100)
        state[Wt11.SENDS] |= ROOM_SEND
    chorus = int(fraction(knobs[Knob.CHORUS]))
    if chorus:
        state[Wt11.SENDS] |= CHORUS_SEND
    if not output:
        wet = 0
        chorus = 0
    gains = words(part, Part.TARGETS + Control.MIX_GAINS)
    gains[Mix.LEFT] = left
    gains[Mix.RIGHT] = right
    gains[Mix.REVERB] = wet
    gains[Mix.CHORUS] = chorus


@micropython.viper
def set_portamento(part: ptr32, tables: ptr32, instrument: ptr8) -> None:
    rate = int(load_glide(part, tables, octets(instrument, Instrument.PATCH), instrument[Instrument.PORTAMENTO_TIME]))
    if instrument[Instrument.KNOBS + Knob.PORTAMENTO_TIME] != UNMOVED:
        rate = int(glide_rate(tables, instrument[Instrument.KNOBS + Knob.PORTAMENTO_TIME]))
        part[Part.GLIDE_SPURT] = 0
    part[Part.GLIDE_RATE] = rate * instrument[Instrument.PORTAMENTO_ON]
    part[Part.LEGATO_GLIDE_RATE] = part[Part.GLIDE_RATE]
    if part[Part.MONO] and instrument[Instrument.PATCH + Patch.FINGERED_PORTAMENTO]:
        part[Part.GLIDE_RATE] = 0
        part[Part.LEGATO_GLIDE_RATE] = rate


@micropython.viper
def _take_settings(part: ptr32, state: ptr8, instrument: ptr8, settings: ptr8) -> None:
    part[Part.INPUTS + Input.VOLUME] = int(stretch(settings[Inst.VOLUME]))
    copy_bytes(settings, 0, instrument, INSTRUMENT_SIZE)
    shift = state[Wt11.SETUP + Setup.TRANSPOSE] + state[Wt11.ENTRY_SHIFT] + settings[Inst.NOTE_SHIFT]
    part[Part.TRANSPOSE] = shift - 3 * _NO_SHIFT
    part[Part.IS_MICRO_TUNED] = settings[Inst.MICRO_TUNING]
    part[Part.DETUNE] = settings[Inst.DETUNE] - _NO_DETUNE
    part[Part.INPUTS + Input.TUNE] = int(bend_by((state[Wt11.SETUP + Setup.TUNE] - _IN_TUNE) << 7, 1))


@micropython.viper
def _listen(core: ptr32, offset: int, state: ptr8, instrument: ptr8, channel: int) -> None:
    if channel != OMNI and channel != instrument[Instrument.CHANNEL]:  # Note Offs would no longer reach it
        all_notes_off(core, offset)
        sustain(core, offset, 0)
    instrument[Instrument.CHANNEL] = channel
    copy_bytes(state, Wt11.KNOBS + channel * Knob.SIZE, octets(instrument, Instrument.KNOBS), Knob.SIZE)
    core[offset + Part.PEDALS] = instrument[Instrument.KNOBS + Knob.SUSTAIN] * Hold.PEDAL
    inputs = words(core, offset + Part.INPUTS)
    remembered = halves(state, Wt11.INPUTS // 2 + channel * REMEMBERED)
    for kind in range(REMEMBERED):
        inputs[kind] = signed16(remembered[kind])
    lfo_control = state[Wt11.PERFORMANCE + Performance.LFO_CONTROL]
    inputs[Input.LFO_DRIVE] = 0
    if lfo_control == LFO_BY_BREATH and inputs[Input.BREATH] > 0:
        inputs[Input.LFO_DRIVE] = inputs[Input.BREATH] >> 7
    if lfo_control == LFO_BY_LIP:
        inputs[Input.BEND] = 0


@micropython.viper
def configure_instruments(core: ptr32, state: ptr8) -> None:
    """Share out the notes, and give each instrument its settings and its channel."""
    is_alternate = state[Wt11.PERFORMANCE + Performance.ALTERNATE]
    given = 0
    for number in range(INSTRUMENTS):
        offset = Core.PARTS + number * Part.WORDS
        instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
        settings = octets(state, Wt11.PERFORMANCE + number * INSTRUMENT_SIZE)
        notes = 0
        while notes < settings[Inst.NOTES] and given < NOTES:
            state[Wt11.ROTATION + given] = number
            given += 1
            notes += 1
        instrument[Instrument.NOTES] = notes
        if notes:
            channel = settings[Inst.CHANNEL]
            if is_alternate:
                channel = state[Wt11.PERFORMANCE + Performance.INST1_CHANNEL]
            _take_settings(words(core, offset), state, instrument, settings)
            _listen(core, offset, state, instrument, channel)
        else:
            instrument[Instrument.CHANNEL] = NO_CHANNEL
            all_sound_off(core, offset)
            sustain(core, offset, 0)
    state[Wt11.ROTATION_SIZE] = given * is_alternate
    state[Wt11.TURN] = 0


@micropython.viper
def _active_number(state: ptr8, rank: int) -> int:
    """Of the active instrument that has `rank` active ones before it, or else of the last."""
    found = 0
    for number in range(INSTRUMENTS):
        if rank >= 0 and state[Wt11.FIRST_INSTRUMENT + Instrument.NOTES + number * Instrument.SIZE]:
            found = number
            rank -= 1
    return found


@micropython.viper
def use_patch(core: ptr32, tables: ptr32, offset: int, state: ptr8, instrument: ptr8) -> None:
    """In alternate assign, mono is ignored and the first active instrument sets portamento."""
    part = words(core, offset)
    patch = octets(instrument, Instrument.PATCH)
    mono = patch[Patch.MONO]
    lead = instrument
    if state[Wt11.ROTATION_SIZE]:
        mono = 0
        lead = octets(state, Wt11.FIRST_INSTRUMENT + state[Wt11.ROTATION] * Instrument.SIZE)
    set_mono(part, mono, (instrument[Instrument.NOTES] * core[Core.POLYPHONY]) >> _NOTES_BITS)
    if instrument[Instrument.NOTES] == 1 and not state[Wt11.ROTATION_SIZE]:  # a solo, each of whose notes ends the last
        part[Part.QUOTA] = 1
    instrument[Instrument.PORTAMENTO_TIME] = lead[Instrument.PATCH + Patch.PORTAMENTO_TIME]
    set_portamento(part, tables, instrument)

    choice = instrument[Inst.LFO]
    lfo_part = offset
    if choice != NO_LFO and choice != OWN_VIBRATO:
        lfo_part = Core.PARTS + int(_active_number(state, choice - FIRST_LFO)) * Part.WORDS
    part[Part.LFO_PART] = lfo_part
    load_lfo(part, tables, patch, choice, octets(instrument, Instrument.KNOBS))
    depth = instrument[Instrument.KNOBS + Sound.VIBRATO_DEPTH]
    if depth != CENTRE:
        set_vibrato_depth(part, depth)
    route_wt11(part, tables, state, instrument)
    mix_instrument(part, tables, state, instrument)


@micropython.viper
def _reload_voice(core: ptr32, tables: ptr32, state: ptr8, slot: int) -> int:
    """If its part is stale. Returns whether it was."""
    voice = words(core, slot)
    voice_bytes = octets(voice, 0)
    if not voice[Voice.ACTIVE] or voice_bytes[VoiceByte.FADING]:
        return 0
    for number in range(INSTRUMENTS):
        if voice[Voice.PART] == Core.PARTS + number * Part.WORDS and (core[Core.STALE_PARTS] >> number) & 1:
            instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
            patch = octets(instrument, Instrument.PATCH)
            if patch[Patch.KIND] == voice_bytes[VoiceByte.KIND]:
                since_turn = (core[Core.BLOCK] - core[Core.TURNED_AT]) & CLOCK_MASK
                if core[Core.TURNS] and since_turn < _TURNING_BLOCKS and voice_bytes[VoiceByte.STARTED]:
                    voice_bytes[VoiceByte.EASING] = EASING_BLOCKS
                load_voice(core, tables, patch, slot)
                shape_voice(core, tables, instrument, slot)
            else:
                voice_bytes[VoiceByte.FADING] = 1
            return 1
    return 0


@micropython.viper
def reload_next_voice(core: ptr32, tables: ptr32, state: ptr8) -> None:
    """It goes round the table from where it last stopped, so that a stream of changes reaches every voice."""
    while core[Core.STALE_SLOTS]:
        core[Core.STALE_SLOTS] -= Voice.WORDS
        slot = core[Core.RELOADED_SLOT] + Voice.WORDS
        if slot < Core.VOICES or slot >= core[Core.END]:
            slot = Core.VOICES
        core[Core.RELOADED_SLOT] = slot
        if int(_reload_voice(core, tables, state, slot)):
            return
    core[Core.STALE_PARTS] = 0


@micropython.viper
def use_patches(core: ptr32, tables: ptr32, state: ptr8) -> None:
    for number in range(INSTRUMENTS):
        instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
        if instrument[Instrument.NOTES]:
            use_patch(core, tables, Core.PARTS + number * Part.WORDS, state, instrument)
