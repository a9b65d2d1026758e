"""What CC71-78 do to a voice in either mode. `sound` is their values, laid out as Sound is."""

from picoreed.dsp.layout import BEND_OCTAVE, Part, Stage, VoiceByte
from picoreed.dsp.ranges import within
from picoreed.memory.voice_format import Patch
from picoreed.memory.xg_format import CENTRE
from picoreed.portable import allow_interrupts, const, hold_interrupts, micropython, octets, ptr8, ptr32
from picoreed.synth.knobs import TIME_STEP, Sound
from picoreed.voices.kinds import hasten, write_lfo

_VIBRATO_STEP = const(BEND_OCTAVE // 12 // 63)  # a semitone at most


@micropython.viper
def resonate(voice: ptr32, resonance: int) -> None:
    voice_bytes = octets(voice, 0)
    feedback = voice_bytes[VoiceByte.FEEDBACK] + ((resonance - CENTRE + 8) >> 4)
    voice_bytes[VoiceByte.FEEDBACK] = int(within(feedback, 0, 7))


@micropython.viper
def shape_sound(voice: ptr32, tables: ptr32, sound: ptr8, more_release: int) -> None:
    """Call after each `load_voice`. `more_release` is an exponent."""
    hasten(voice, tables, Stage.ATTACK, (CENTRE - sound[Sound.ATTACK_TIME]) * TIME_STEP)
    decay = (CENTRE - sound[Sound.DECAY_TIME]) * TIME_STEP
    release = (CENTRE - sound[Sound.RELEASE_TIME]) * TIME_STEP + more_release
    if decay | release:
        hasten(voice, tables, Stage.DECAY, decay)
        hasten(voice, tables, Stage.SUSTAIN, decay)
        hasten(voice, tables, Stage.RELEASE, release)
        hasten(voice, tables, Stage.REVERB, release)
    resonate(voice, sound[Sound.RESONANCE])


@micropython.viper
def load_lfo(part: ptr32, tables: ptr32, patch: ptr8, choice: int, sound: ptr8) -> None:
    """The patch's LFO, with the vibrato's rate and delay moved. `choice` is an instrument's LFO select."""
    speed = int(within(patch[Patch.LFO_SPEED] + ((sound[Sound.VIBRATO_RATE] - CENTRE) >> 1), 0, 99))
    delay = int(within(patch[Patch.LFO_DELAY] + sound[Sound.VIBRATO_DELAY] - CENTRE, 0, 99))
    hold_interrupts()
    write_lfo(part, tables, patch, choice, speed, delay)
    allow_interrupts()


@micropython.viper
def set_vibrato_depth(part: ptr32, depth: int) -> None:
    """Call after `load_lfo`. The voice's own routing of controllers to vibrato then has no effect."""
    span = (part[Part.VIBRATO_SPAN] * part[Part.VIBRATO_DEPTH]) >> 8
    if depth < CENTRE:
        span = (span * depth) >> 6
    else:
        span += (depth - CENTRE) * _VIBRATO_STEP
    part[Part.VIBRATO_SPAN] = span
    part[Part.VIBRATO_DEPTH] = 255
