"""Notes that outlast a program change. They move to parts that no instrument uses, with their controls frozen."""

from picoreed.dsp.layout import LAYER_KEY, Core, Part, Voice
from picoreed.memory.performance_format import INSTRUMENTS, OMNI
from picoreed.memory.tx81z_format import CHORD
from picoreed.midi.codes import Controller, Status
from picoreed.portable import micropython, octets, ptr8, ptr32, words
from picoreed.synth.allocation import next_voice
from picoreed.synth.keys import all_notes_off, all_sound_off, release_key, sustain
from picoreed.synth.wt11.layout import FIRST_SPARE_PART, NO_CHANNEL, SPARE_PARTS, Instrument, Wt11


@micropython.viper
def _spare_part(core: ptr32, state: ptr8) -> int:
    """The number of a silent one; or else of the one whose turn it is to be silenced."""
    spare = state[Wt11.LAST_SPARE]
    for _ in range(SPARE_PARTS + 1):
        spare += 1
        if spare == SPARE_PARTS:
            spare = 0
        if not int(next_voice(core, FIRST_SPARE_PART + spare * Part.WORDS, 0)):
            break
    all_sound_off(core, FIRST_SPARE_PART + spare * Part.WORDS)
    state[Wt11.LAST_SPARE] = spare
    return spare


@micropython.viper
def _hand_over(core: ptr32, offset: int, spare_offset: int) -> None:
    part = words(core, offset)
    spare = words(core, spare_offset)
    lfo = words(core, part[Part.LFO_PART])
    for word in range(Part.WORDS):
        spare[word] = part[word]
    for word in range(Part.LFO_WAVE, Part.FIRST_VOICE):
        spare[word] = lfo[word]
    spare[Part.LFO_PART] = spare_offset
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        if core[slot + Voice.PART] == offset:
            core[slot + Voice.PART] = spare_offset
    part[Part.WAS_NEEDED] = 0  # so that the new sound's controls do not glide from these


@micropython.viper
def leave_notes(core: ptr32, state: ptr8) -> None:
    for number in range(INSTRUMENTS):
        offset = Core.PARTS + number * Part.WORDS
        instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
        if instrument[Instrument.NOTES] and int(next_voice(core, offset, 0)):
            if state[Wt11.EFFECT_KIND] == CHORD:  # no Note Off would name its keys
                all_notes_off(core, offset)
            spare = int(_spare_part(core, state))
            state[Wt11.SPARE_CHANNELS + spare] = instrument[Instrument.CHANNEL]
            _hand_over(core, offset, FIRST_SPARE_PART + spare * Part.WORDS)


@micropython.viper
def end_leftovers(core: ptr32, state: ptr8, kind: int, channel: int, first: int, second: int) -> None:
    """For a Note Off or a controller."""
    for spare in range(SPARE_PARTS):
        if state[Wt11.SPARE_CHANNELS + spare] != channel and state[Wt11.SPARE_CHANNELS + spare] != OMNI:
            continue
        offset = FIRST_SPARE_PART + spare * Part.WORDS
        if not int(next_voice(core, offset, 0)):
            state[Wt11.SPARE_CHANNELS + spare] = NO_CHANNEL
        elif kind == Status.NOTE_OFF:
            release_key(core, offset, first)
            release_key(core, offset, first + LAYER_KEY)
        elif first == Controller.RESET_ALL or (first == Controller.SUSTAIN and second < Controller.SWITCH_ON):
            sustain(core, offset, 0)
        elif first >= Controller.ALL_NOTES_OFF:
            all_notes_off(core, offset)
        elif first == Controller.ALL_SOUND_OFF:
            all_sound_off(core, offset)
