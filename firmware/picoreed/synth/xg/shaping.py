"""What XG's part and drum parameters do to a note. These run after each `load_voice`."""

from picoreed.dsp.controls import square_loss
from picoreed.dsp.gain import scaled_by
from picoreed.dsp.layout import (
    DARKNESS_OCTAVE,
    DECIBEL,
    HIGH_PASS_BITS,
    OCTAVE,
    SAMPLE_RATE,
    SEMITONE,
    SWEEP_BITS,
    SWEEP_RELEASE,
    UNITY,
    Hold,
    Input,
    Mix,
    Noise,
    Part,
    Stage,
    Voice,
    VoiceByte,
    VoiceHalf,
)
from picoreed.dsp.ranges import within
from picoreed.dsp.rates import pack_rate, unpack_rate
from picoreed.dsp.tables import CENT, PAN_GAIN
from picoreed.memory.xg_format import CENTRE, DrumSetup, Multi
from picoreed.portable import const, halves, micropython, octets, ptr8, ptr32, words
from picoreed.synth.expression import darkness_of_brightness, fraction
from picoreed.synth.knobs import TIME_STEP
from picoreed.synth.sound_controls import resonate, shape_sound
from picoreed.synth.tuning import step_of
from picoreed.voices.four_op.shaping import retune_drum
from picoreed.voices.kinds import add_losses, detune_by_hertz, hasten

# Exponents count 256 to a doubling.
_KEY_OFF_STEP = const(2)
_NOISE_CUTOFF_STEP = const(12)
_HIGH_PASS_STEP = const(28)  # up to 2.4 kHz

_SWEEP_STEP = const((12 << SWEEP_BITS) // 64)
_SWEEP_RATE = const(OCTAVE // 75)  # an octave in 0.1 s, where the patch has no pitch envelope of its own
_SOFT_STEP = const(4 * DECIBEL // 64)
_EQ_STEP = const(12 * DECIBEL // 64)
_LOWEST_HIGH_PASS = const((20 * 44 << HIGH_PASS_BITS) // (7 * SAMPLE_RATE))  # 20 Hz
_NO_DETUNE = const(0x80)


@micropython.viper
def _shelf_gain(setting: int, semitones_past_corner: int) -> int:
    """As a negative loss. A shelf is complete 8 semitones past its corner."""
    return ((setting - CENTRE) * _EQ_STEP * int(within(semitones_past_corner + 8, 0, 16))) >> 4


@micropython.viper
def _corner_note(frequency_setting: int) -> int:
    return 2 * frequency_setting + 15


@micropython.viper
def _shape_levels(voice: ptr32, values: ptr8, soft: int) -> None:
    voice_bytes = octets(voice, 0)
    softness = soft * values[Multi.SOFT_PEDAL_DEPTH] * _SOFT_STEP
    loss = softness
    if values[Multi.BASS_GAIN] != CENTRE or values[Multi.TREBLE_GAIN] != CENTRE:
        note = voice_bytes[VoiceByte.NOTE]
        loss -= int(_shelf_gain(values[Multi.BASS_GAIN], int(_corner_note(values[Multi.BASS_FREQUENCY])) - note))
        loss -= int(_shelf_gain(values[Multi.TREBLE_GAIN], note - int(_corner_note(values[Multi.TREBLE_FREQUENCY]))))
    darkness = (softness >> 1) - (values[Multi.TREBLE_GAIN] - CENTRE) * (_EQ_STEP // 4)
    if loss | darkness:
        add_losses(voice, loss, darkness)


@micropython.viper
def _shape_sweep(voice: ptr32, tables: ptr32, stage: int, offset: int, time: int) -> None:
    rates = halves(voice, VoiceHalf.SWEEP_RATES)
    rate = int(unpack_rate(rates[stage]))
    if offset and rate > OCTAVE:
        rate = _SWEEP_RATE
    rates[stage] = int(pack_rate(int(scaled_by(tables, rate, (CENTRE - time) * TIME_STEP))))


@micropython.viper
def scale_tuning(values: ptr8, key: int) -> int:
    return (values[Multi.SCALE_TUNING0 + int(step_of(key))] - CENTRE) * CENT


@micropython.viper
def _shape_pitch(voice: ptr32, tables: ptr32, values: ptr8) -> None:
    start = (values[Multi.SWEEP_START_LEVEL] - CENTRE) * _SWEEP_STEP
    end = (values[Multi.SWEEP_RELEASE_LEVEL] - CENTRE) * _SWEEP_STEP
    if not voice[Voice.ACTIVE]:
        voice[Voice.SWEEP] = ((start - end) * SEMITONE) >> SWEEP_BITS  # `start_voice` adds the release level
    levels = halves(voice, VoiceHalf.SWEEP_LEVELS)
    levels[SWEEP_RELEASE] += end
    _shape_sweep(voice, tables, 0, start, values[Multi.SWEEP_ATTACK_TIME])
    _shape_sweep(voice, tables, SWEEP_RELEASE, end, values[Multi.SWEEP_RELEASE_TIME])


@micropython.viper
def shape_note(core: ptr32, tables: ptr32, values: ptr8, slot: int) -> None:
    """`values` are the part's Multi Part parameters."""
    voice = words(core, slot)
    voice_bytes = octets(voice, 0)
    part = words(core, voice[Voice.PART])
    voice_bytes[VoiceByte.ENDS_WHEN_SILENT] = values[Multi.POLY] | values[Multi.MODE]
    shape_sound(
        voice, tables, octets(values, Multi.VIBRATO_RATE), (CENTRE - values[Multi.KEY_OFF_DEPTH]) * _KEY_OFF_STEP
    )
    _shape_levels(voice, values, part[Part.INPUTS + Input.SOFT])
    detune = ((values[Multi.DETUNE] << 4) | values[Multi.DETUNE + 1]) - _NO_DETUNE
    if detune:
        detune_by_hertz(voice, tables, detune)
    if not values[Multi.MODE]:
        _shape_pitch(voice, tables, values)


@micropython.viper
def pan_voice(core: ptr32, tables: ptr32, slot: int, pan: int) -> None:
    """Give a voice its own place, 1-127, and its part's sends."""
    voice = words(core, slot)
    voice_bytes = octets(voice, 0)
    curve = halves(tables, PAN_GAIN)
    pan = int(within(pan, 1, 127))
    voice_bytes[VoiceByte.OWN_MIX] = 1
    gains = halves(voice, VoiceHalf.MIX_GAINS)
    gains[Mix.LEFT] = curve[127 - pan]
    gains[Mix.RIGHT] = curve[pan - 1]
    for bus in range(Mix.REVERB, Mix.COUNT):
        gains[bus] = UNITY


@micropython.viper
def shape_drum(core: ptr32, tables: ptr32, setup: ptr8, slot: int) -> None:
    """`setup` is the key's Drum Setup parameters. Call after `pan_voice`."""
    voice = words(core, slot)
    voice_bytes = octets(voice, 0)
    voice_bytes[VoiceByte.GROUP] = setup[DrumSetup.GROUP]
    voice_bytes[VoiceByte.HOLDS] = Hold.ONE_SHOT
    if setup[DrumSetup.RECEIVE_NOTE_OFF]:
        voice_bytes[VoiceByte.HOLDS] = Hold.KEY
    gains = halves(voice, VoiceHalf.MIX_GAINS)
    gains[Mix.REVERB] = int(fraction(setup[DrumSetup.REVERB]))
    gains[Mix.CHORUS] = int(fraction(setup[DrumSetup.CHORUS]))
    gains[Mix.VARIATION] = int(fraction(setup[DrumSetup.VARIATION]))

    cutoff = setup[DrumSetup.CUTOFF] - CENTRE
    darkness = int(darkness_of_brightness(cutoff)) * (OCTAVE // DARKNESS_OCTAVE)
    add_losses(voice, int(square_loss(tables, setup[DrumSetup.LEVEL] * 514)), darkness)
    if cutoff < 0 and voice_bytes[VoiceByte.NOISE] == Noise.HIGH_PASS:
        voice_bytes[VoiceByte.NOISE] = Noise.BAND_PASS  # or closing the filter would let more through
    tune = (setup[DrumSetup.COARSE] - CENTRE) * SEMITONE + (setup[DrumSetup.FINE] - CENTRE) * CENT
    if tune | cutoff:
        retune_drum(voice, tables, tune, cutoff * _NOISE_CUTOFF_STEP)
    thinning = setup[DrumSetup.HIGH_PASS] - CENTRE
    if thinning > 0:
        voice_halves = halves(voice, 0)
        voice_halves[VoiceHalf.HIGH_PASS] = int(scaled_by(tables, _LOWEST_HIGH_PASS, thinning * _HIGH_PASS_STEP))
    resonate(voice, setup[DrumSetup.RESONANCE])
    hasten(voice, tables, Stage.ATTACK, (setup[DrumSetup.ATTACK_RATE] - CENTRE) * TIME_STEP)
    hasten(voice, tables, Stage.DECAY, (setup[DrumSetup.DECAY1_RATE] - CENTRE) * TIME_STEP)
    hasten(voice, tables, Stage.SUSTAIN, (setup[DrumSetup.DECAY2_RATE] - CENTRE) * TIME_STEP)
