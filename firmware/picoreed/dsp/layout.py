"""The engine's memory: one array of 32-bit words, and all that the two planes share.

A record is a run of words, and its enum gives each word's index. One record names another by its offset in the array;
0 means none. Each field is written by one plane only, unless its comment says otherwise.
"""

import enum
from enum import IntEnum
from typing import Any, cast

__baked__ = True

SAMPLE_RATE = 48_000
FRAME_BITS = 6
FRAMES = 1 << FRAME_BITS  # in a block; envelopes and controllers move once a block
BLOCK_MICROS = FRAMES * 1_000_000 // SAMPLE_RATE

MODULATION_BLOCKS = 2  # a voice follows its LFO, glide and pitch envelope every second block: 375 times a second

# Pitch and loss (attenuation) are logarithmic, and OCTAVE of either is a factor of two.
OCTAVE_BITS = 20
OCTAVE = 1 << OCTAVE_BITS
SEMITONE = OCTAVE // 12
DECIBEL = round(OCTAVE / 6.0206)
LOSS_UNIT = OCTAVE // 16  # the 0.375 dB in which Yamaha's tables count
DECAY_LEVEL_UNIT = OCTAVE // 2  # 3 dB
ENVELOPE_END = 16 * OCTAVE  # 96 dB
INAUDIBLE = 14 * OCTAVE  # 84 dB: half a step of the 16-bit output

# Linear formats. A full-level operator swings by 2**30, which as a modulator is four cycles.
CYCLE_BITS = 28
WAVE_BITS = 10
INDEX_SHIFT = CYCLE_BITS - WAVE_BITS  # from a phase to an item of a wave
INDEX_MASK = (1 << WAVE_BITS) - 1
FEEDBACK_SHIFT = 9  # less the feedback level; at 7 a full-level operator swings itself by two cycles
SPARE_BITS = 32 - CYCLE_BITS  # of a phase
WAVE_PEAK = 2042  # the chip too falls 0.3 % short of a power of two, which deep modulation magnifies
GAIN_BITS = 19
FAMILY_BITS = 14
CARRIER_SHIFT = 6  # so a full-level voice is 2**24 on a bus, and a full table of them fits
MIX_SHIFT = 11  # from a bus to 16-bit output, where a full-level voice is -12 dB

FULL = 255 << 8  # a smoothed controller at its top: 0-255, with 8 fraction bits
UNITY_BITS = 15
UNITY = 1 << UNITY_BITS  # a smoothed gain of 1
BEND_OCTAVE = 1 << 14  # an octave of Control.BEND
LFO_BITS = 12
LFO_PEAK = 1 << LFO_BITS
DELAY_BITS = 20  # the LFO delay counts to 2**DELAY_BITS in silence, then as far again while depth rises

# Core.RANDOM is a linear congruential generator. Only its top bits are any good.
RANDOM_BITS = 28
RANDOM_MASK = (1 << RANDOM_BITS) - 1
RANDOM_FACTOR = 1664525

OPERATORS = 4  # of the voice in which polyphony is counted. A voice costs as many operators as it has
SIX_OPERATORS = 6
MAX_PARTS = 16
MAX_VOICES = 48
SPARE_SLOTS = 5  # where stolen voices fade out while their successors start
FADE_BLOCKS = 4
BIAS_LEVELS = 8
HUSH_BITS = 3
HUSH_BLOCKS = 1 << HUSH_BITS  # for the whole output to fade out or in
DARKNESS_OCTAVE = 1 << 12  # 6 dB of Control.DARKNESS
CUTOFF_STEP = DARKNESS_OCTAVE // 16  # 150 cents of cutoff counts as 0.375 dB on the modulators
SERIAL_MASK = (1 << 29) - 1
CLOCK_MASK = 0xFFFF  # of Core.BLOCK: 87 s
EASING_BLOCKS = 18  # 24 ms, for a sounding voice's gains to reach new levels
BLOWN_VELOCITY = 100  # of every note under breath, which has taken over velocity's work
TUNING_TABLES = 5  # the stored tuning program, and four that last until power-off
TUNING_BITS = 9  # below the semitone, in a tuning table or a Lane.SCALE
REMEMBERED_KEYS = 5  # in mono
KEPT_CONTROLLERS = 8
KEPT_NOTES = 12
LAYER_KEY = 0x80  # added to the VoiceByte.KEY of a note's second layer
WATCHED = 0x80  # see Core.LEARNT
ANY = -1  # every key, or every part


def auto() -> int:
    """One more than the field before."""
    return cast(int, enum.auto())


class Record(IntEnum):
    @staticmethod
    def _generate_next_value_(name: str, start: int, count: int, last_values: list[Any]) -> int:
        return int(last_values[-1]) + 1 if last_values else 0


class Stage(Record):
    ATTACK = auto()
    DECAY = auto()
    SUSTAIN = auto()
    RELEASE = auto()
    REVERB = auto()
    COUNT = auto()


class Hold(IntEnum):
    """What keeps a voice from its release; a bit each."""

    KEY = 1
    PEDAL = 2
    SOSTENUTO = 4
    ALL = 7
    ONE_SHOT = 8  # a drum that plays to its end
    BREATH = 16  # while VoiceByte.EASING counts down from a Note Off, in case the next note is slurred


class Bus(Record):
    """Where operators write. Numbers from 1 up carry modulation."""

    PART = auto()  # the part's sound
    COUNT = 5
    NONE = 5  # the source of an operator that is not modulated; it is never filled


class Mix(Record):
    """The buses that parts are mixed to."""

    LEFT = auto()
    RIGHT = auto()
    REVERB = auto()
    CHORUS = auto()
    VARIATION = auto()
    COUNT = auto()


class Noise(Record):
    """OP4 of a built-in voice can be filtered noise instead of a wave."""

    OFF = auto()
    LOW_PASS = auto()
    BAND_PASS = auto()
    HIGH_PASS = auto()


class LfoWave(Record):
    SAW = auto()
    SQUARE = auto()
    TRIANGLE = auto()
    SAMPLE_AND_HOLD = auto()
    SIX_OP = auto()  # the DX7's waves count from here


class VoiceKind(Record):
    """Of a voice or a patch. Each has a folder in `picoreed.voices`."""

    FOUR_OP = auto()
    SIX_OP = auto()


class Op(Record):
    """How an operator of any kind begins. These are the audio plane's, once the voice is active."""

    PHASE = auto()  # 2**CYCLE_BITS a cycle, from where the wave is stored
    STEP = auto()  # phase a frame
    GAIN = auto()  # at the end of the block; a modulator at full level has 2**GAIN_BITS
    ENVELOPE = auto()  # loss
    END = auto()


class OpHalf(Record):
    WAVE = 2 * Op.END  # its offset in TABLES, in bytes
    END = auto()


class OpByte(Record):
    SOURCE = 2 * OpHalf.END  # Bus
    TARGET = auto()  # Bus
    STAGE = auto()  # the audio plane's
    END = auto()  # the kind's own fields follow


OPERATOR_WORDS = 48  # that a voice has for all of its operators
GAINS_WORDS = SIX_OPERATORS  # what a voice's `advance` leaves for its `sound`: each operator's gain before the block


class VoiceByte(Record):
    """A voice begins with its small fields, to save heap."""

    FADING = auto()  # set by either plane
    EASING = auto()  # blocks: set by the control plane, and counted down by the audio plane
    # Control plane.
    KIND = auto()
    OPERATORS = auto()  # how many it has
    OPERATOR_SIZE = auto()  # bytes
    HOLDS = auto()  # Hold bits
    KEY = auto()  # as received
    CHANNEL = auto()  # on which it was
    NOTE = auto()  # the note that the pitch is heading for, before transposition
    VELOCITY = auto()
    FEEDBACK = auto()  # 0-7; with noise, the filter's resonance
    NOISE = auto()  # of a 4-operator voice
    ALGORITHM = NOISE  # of a 6-operator one
    ENDS_WHEN_SILENT = auto()  # even if held; otherwise an edit or a legato note may yet need it
    GROUP = auto()  # of drums that cut each other off; 0 is none
    OWN_MIX = auto()  # 1 for a drum, which is mixed alone, at its part's gains times its MIX_GAINS
    # Audio plane, once the voice is active.
    STARTED = auto()
    EARLIEST_STAGE = auto()  # that the operators have been moved on to
    FADE = auto()  # 0 is full level, FADE_BLOCKS is silence
    SWEEP_STAGE = auto()  # while held: up to 1, or 2 for a 6-operator voice. SWEEP_RELEASE follows
    SWEEP_WAIT = auto()  # modulation steps until a 6-operator voice's pitch envelope next moves
    END = auto()


class VoiceHalf(Record):
    NEXT = VoiceByte.END // 2  # of the same part; the audio plane's
    # Control plane.
    KEY_PITCH_LFO = auto()  # these three are as Voice.KEY_BEND
    KEY_LEVEL_LFO = auto()
    KEY_TONE_LFO = auto()
    HIGH_PASS = auto()  # of a drum: 2 pi f / fs, with HIGH_PASS_BITS of fraction; 0 is off
    SWEEP_LEVELS = auto()  # four, signed: semitones, with SWEEP_BITS of fraction
    SWEEP_RATES = SWEEP_LEVELS + 4  # four, packed: pitch a modulation step
    MIX_GAINS = SWEEP_RATES + 4  # one a Mix bus
    END = MIX_GAINS + Mix.COUNT


class Voice(Record):
    ACTIVE = VoiceHalf.END // 2  # set by the control plane, last of all; cleared by the audio plane
    # Control plane.
    PART = auto()
    SERIAL = auto()  # counts notes
    TARGET_PITCH = auto()  # log2 of a sixteenth of the phase step
    GLIDE_RATE = auto()  # pitch a modulation step, but see Part.GLIDE_SPURT; 0 jumps
    # What MPE, or XG's key pressure, adds to its part's controls for one key.
    KEY_BEND = auto()
    KEY_LOSS = auto()  # on the carriers
    KEY_DARKNESS = auto()
    # Audio plane, once the voice is active.
    LOUDNESS = auto()  # sum of the carriers' gains, counting one in its attack as at its peak
    PITCH = auto()  # on its way to TARGET_PITCH
    LFO_DELAY = auto()
    CARRIER_LOSS = auto()
    MODULATOR_LOSS = auto()
    TREMOLO = auto()  # loss, for the operators that take it
    LAST_SAMPLE = auto()  # of the feedback; with noise, this and the next are the filter's state
    SAMPLE_BEFORE = auto()
    SWEEP = auto()  # the pitch envelope's offset
    RUMBLE = auto()  # what each of the high-pass filter's two poles takes away
    MORE_RUMBLE = auto()
    # Control plane.
    TUNE = auto()  # pitch added to the note's
    OPS = auto()  # in the order that they are computed, laid out as the kind has them
    WORDS = OPS + OPERATOR_WORDS


SWEEP_RELEASE = 3
SWEEP_BITS = 8
HIGH_PASS_BITS = 12


class Control(Record):
    """What a part's controllers come to. The control plane sets a target and the audio plane glides there."""

    BEND = auto()  # BEND_OCTAVE an octave
    VOLUME = auto()  # gain is (VOLUME / FULL) squared
    BREATH_LACK = auto()  # 0 to FULL; drives EG bias
    VIBRATO = auto()  # 0 to FULL
    TREMOLO = auto()  # 0 to FULL
    DARKNESS = auto()  # loss on the modulators, DARKNESS_OCTAVE for 6 dB; below 0 is brighter
    PITCH_LFO = auto()  # vibrato on top of the voice's own, BEND_OCTAVE an octave
    LEVEL_LFO = auto()  # tremolo on every carrier, 0 to FULL
    TONE_LFO = auto()  # swing of DARKNESS
    MIX_GAINS = auto()  # one a Mix bus, 0 to twice UNITY
    COUNT = MIX_GAINS + Mix.COUNT


class Input(Record):
    """Where a part's controllers stand, 0-127 unless it says otherwise. A mode works out each Control from these."""

    WHEEL = auto()
    BEND = auto()  # -8192 to 8191
    PRESSURE = auto()
    ASSIGNABLE1 = auto()
    ASSIGNABLE2 = auto()
    BREATH = auto()  # 0 to FULL_BREATH, or NO_BREATH until the first message
    IS_BLOWN = auto()  # as the Lane's
    BEND_RANGE = auto()  # from an RPN, `semitones << 7 | cents`; or NO_RANGE, for the voice's or the part's own
    FOOT = auto()
    EXPRESSION = auto()
    SOFT = auto()  # 1 while the soft pedal is down
    LFO_DRIVE = auto()  # breath or lip, as the performance chooses
    VOLUME = auto()  # the instrument's, 0-255; in XG mode the master volume
    TUNE = auto()  # BEND_OCTAVE an octave
    # From XG's RPNs.
    WHEEL_DEPTH = auto()  # 128 a semitone
    FINE_TUNE = auto()  # 8192 a semitone
    COARSE_TUNE = auto()  # semitones
    COUNT = auto()


NO_BREATH = NO_PRESSURE = NO_RANGE = -1
FULL_BREATH = 127 << 7
USUAL_RANGE = 2 << 7


class Sense(Record):
    """How one of the four controllers that may carry breath has been moving. Times are Core.BLOCK's."""

    VALUE = auto()
    BEFORE = auto()  # the value before that
    MOVED_AT = auto()
    START = auto()  # its first value since it was at rest, or 0 while it is
    ROSE_AT = auto()
    HALVES = auto()


class Lane(Record):
    """What a MIDI channel remembers in either mode. These are signed halfwords, and the control plane's."""

    RPN_FINE = auto()  # these two are in the order of their controllers
    RPN = auto()
    IS_REGISTERED = auto()  # whether an RPN was selected last, and not an NRPN
    TUNING_PROGRAM = auto()  # these two are in the order of their RPNs
    TUNING_BANK = auto()
    BEND = auto()  # as the Inputs of these names
    BEND_RANGE = auto()
    PRESSURE = auto()  # this and the next, of an MPE member. NO_PRESSURE until the first message
    BRIGHTNESS = auto()  # -64 to 63
    BREATH = auto()  # as Input.BREATH
    KEYS_DOWN = auto()
    STRUCK_KEY = auto()  # the latest
    BANK = auto()  # these two are for WT11 mode, and share a word
    BANK_FINE = auto()
    STRUCK_AT = auto()  # as Core.BLOCK
    FORGETS_BREATH = auto()  # at its next note
    IS_BLOWN = auto()  # a player's breath, and not a song's CC2, has been heard: it then plays any voice
    IS_BREATHLESS = auto()  # there has been no breath since the last note began
    SOURCES = auto()  # that carry breath, a bit for each value of the setting breath_source
    LEADER = auto()  # the one of those that sets BREATH
    SENSES = auto()  # one for each
    PROGRAM = SENSES + 4 * Sense.HALVES  # 1 more than the last, or 0. Python writes it
    TRAIL = auto()  # which of bend, pressure and brightness its last three messages were, since its last note
    KEPT = auto()  # `controller << 8 | value`, or 0, for each that a song's part needs if XG mode takes it over
    SCALE = KEPT + KEPT_CONTROLLERS  # how far each of the 12 notes is moved
    HALVES = SCALE + 12


class Zone(Record):
    """An MPE zone. The lower is managed from the first channel, and the upper from the last."""

    MEMBERS = auto()  # how many of the channels next to the manager's; 0 if the zone is off
    BEND_RANGE = auto()  # of the members, as Input.BEND_RANGE
    WORDS = auto()


class Watch(Record):
    """The signs of a song that sent no reset, and of an MPE controller that opened no zone."""

    IS_OFF = auto()  # the setting keep_mode
    # From here they are since the last reset. The next three have a bit for each channel.
    STRUCK = auto()  # that have had a note
    HELD = auto()  # whose last was a Note On
    TOGETHER = auto()  # that have been held at the same time as another
    HAS_GUESSED_ZONE = auto()
    NOTES = auto()  # Note On messages whose keys are down, or 0
    WORDS = NOTES + KEPT_NOTES


class Tuning(Record):
    """A tuning program of the MIDI Tuning Standard. Zeros are equal temperament, so the stored one starts as that."""

    NUMBER = auto()  # 1 more than `bank << 7 | program`; 0 if the table is free, or is the stored one
    KEYS = auto()  # a halfword each: how far its pitch is from the key's own, wrapping
    WORDS = KEYS + 128 // 2


UNMAPPED = 0xFFFF  # as a key's pitch in a Tuning: it is silent
FIRST_TUNING = 1  # the Tuning.NUMBER that every channel starts with. Until a table has it, the stored one plays


class Part(Record):
    # Control plane.
    QUOTA = auto()  # of voices
    SHARE = auto()  # with more than this, when none is free, it takes one of its own
    PEDALS = auto()  # Hold.PEDAL while it is down
    GLIDE_RATE = auto()  # for the next note; 0 is no portamento
    LEGATO_GLIDE_RATE = auto()
    GLIDE_SPURT = auto()  # a glide has its rate once more for each 1 / GLIDE_SPURT of an octave that is left
    IS_GLISSANDO = auto()  # a 6-operator voice's glide then sounds whole semitones
    TRANSPOSE = auto()  # semitones
    DETUNE = auto()  # steps of a performance's DETUNE, 0 in the centre
    LOW_NOTE = auto()  # pitches outside LOW_NOTE to HIGH_NOTE move by octaves
    HIGH_NOTE = auto()
    LAST_PITCH = auto()  # where portamento starts; 0 before the first note
    LFO_PART = auto()  # the part whose LFO and depths this one uses
    VIBRATO_SPAN = auto()  # BEND_OCTAVE an octave, at full depth
    TREMOLO_SPAN = auto()  # quarters of 96 dB, at full depth
    LFO_WAVE = auto()
    LFO_STEP = auto()  # phase a block
    LFO_DELAY_STEP = auto()  # while a voice waits, and then
    LFO_FADE_STEP = auto()  # while its depth rises
    LFO_SYNC = auto()  # 1 more than the phase that a note sets; or 0
    VIBRATO_DEPTH = auto()  # 0-255, subject to the delay
    TREMOLO_DEPTH = auto()
    # Audio plane.
    LFO_PHASE = auto()  # 2**CYCLE_BITS a cycle; the control plane may zero it
    LFO_PITCH = auto()  # -LFO_PEAK to LFO_PEAK
    LFO_LOSS = auto()  # 0 to LFO_PEAK
    FIRST_VOICE = auto()
    NEEDED = auto()  # in this block, for its voices or its LFO
    WAS_NEEDED = auto()
    HAS_MOVED = auto()  # 0 if no control, nor CARRIER_LOSS, did in this block
    CARRIER_LOSS = auto()
    LAST_VOLUME = auto()
    LAST_GAINS = auto()  # one a Mix bus, at the end of the last block
    BIAS_LOSS = LAST_GAINS + Mix.COUNT  # one for each EG bias sensitivity
    SMOOTH = BIAS_LOSS + BIAS_LEVELS  # one a Control
    # Control plane.
    TARGETS = SMOOTH + Control.COUNT  # one a Control
    INPUTS = TARGETS + Control.COUNT  # one an Input
    MONO = INPUTS + Input.COUNT
    IS_MICRO_TUNED = auto()  # by Core.MICRO_TUNING
    KEY_COUNT = auto()
    KEYS = auto()  # that are down in mono, the newest last: `channel << 8 | key`
    WORDS = KEYS + REMEMBERED_KEYS


class Shaper(Record):
    """One channel of the PWM noise shaper."""

    ERROR = auto()
    ERROR_BEFORE = auto()
    WORDS = auto()


HANDOVER_SLOTS = 32


class Handover(Record):
    """All that core 0 tells core 1, and hears back. Each word has one writer."""

    # Core 0.
    IS_SHARED = auto()  # 1 while core 1 runs; otherwise core 0 calls the kernels itself
    DIN_MODE = auto()  # the number of the mode in which core 1 is to play the DIN ring, or PAUSED
    DONE_TO = auto()  # the position in the DIN ring up to which core 0 has done its part
    HEARTBEAT = auto()  # changes while core 0 is alive
    DIVERTED = auto()  # a bit for each channel that a script takes, and that core 1 must therefore not play from DIN
    GIVEN = auto()  # the next slot to fill; moved only once that is done
    # Core 1.
    TAKEN = auto()  # the next slot to perform; moved only once that is done
    PLAYED_TO = auto()  # the position in the DIN ring up to which core 1 has done its part
    # Core 0.
    SLOTS = auto()  # each is `mode << MODE_SHIFT | message`
    WORDS = SLOTS + HANDOVER_SLOTS


PAUSED = -1
MODE_SHIFT = 24


class Core(Record):
    # Control plane.
    END = auto()  # of the voice table, and start of the effects
    HUSH = auto()  # 1 to fade the output to silence
    BOOST = auto()  # 1 to raise the whole output by 6 dB
    POLYPHONY = auto()  # what the board asks for
    SERIAL = auto()
    PWM_PERIOD = auto()  # clock cycles
    # Audio plane.
    VOICE_LIMIT = auto()  # POLYPHONY, or fewer after an overload
    BLOCK = auto()  # counts them, and wraps
    SOUNDING = auto()  # voices in the last block
    SOUNDING_OPERATORS = auto()  # that those have
    SHED = auto()  # voices faded out for lack of time
    CALM_BLOCKS = auto()  # since VOICE_LIMIT last moved
    BUSY_MICROS = auto()  # of the last block
    SPARE_MICROS = auto()  # of the control plane's share of a block, that it can do without
    PEAK = auto()  # of the last block, in output steps, before the limiter
    LIMITER_GAIN = auto()
    LIMITER_HOLD = auto()  # blocks
    HUSH_DEPTH = auto()  # 0 to HUSH_BLOCKS
    RANDOM = auto()
    IS_DRY = auto()  # 1 while the Mix buses of the effects hold nothing but zeros
    LFO_ONSET = auto()  # scratch: the last for which these two were worked out in the part in hand, or ANY
    LFO_SWING = auto()
    LFO_TREMOLO = auto()
    HAS_PERFORMED = auto()  # set by the control plane after each message: only then can a Control's target have moved
    DC_LEFT = auto()
    DC_RIGHT = auto()
    GAINS_BEFORE = auto()  # scratch, for the voice in hand
    VOICE_GAINS = GAINS_BEFORE + GAINS_WORDS  # scratch, one a Mix bus
    NEW_VOICE_GAINS = VOICE_GAINS + Mix.COUNT
    SHAPER_LEFT = NEW_VOICE_GAINS + Mix.COUNT
    SHAPER_RIGHT = SHAPER_LEFT + Shaper.WORDS
    # Control plane.
    PLAYED = SHAPER_RIGHT + Shaper.WORDS  # set by each channel message and SysEx, for whoever shows activity to clear
    STARTED_OPERATORS = auto()  # counts those of each new voice, and wraps as SERIAL does
    BREATH_SOURCE = auto()  # these two are the settings
    BREATH_FOLLOW = auto()
    CHANNELS_PLAYED = auto()  # since the last reset, a bit each
    NEXT_KEY = auto()  # at a Note Off: the one key that is left down, if it has only just been struck; or NO_KEY
    BREATH_BOW = auto()  # one of BREATH_BOWS
    VELOCITY_TOP = auto()  # these two are one of VELOCITY_CURVES
    VELOCITY_BOW = auto()
    UNISON = auto()  # the setting
    HAD_UNISON = auto()  # 1 once a note has
    TURNS = auto()  # counts the moves of learnt controllers, and wraps
    TURNED_AT = auto()  # the BLOCK of the last
    LEARNT = auto()  # a halfword a controller: 0, or WATCHED; after a move, plus its value and a count above that
    PAN_RANDOM = LEARNT + 128 // 2
    PEDALS = auto()  # the two controllers that step through a set list, a byte each; or 0. They are not played
    CHANNEL = auto()  # of the message in hand
    STALE_PARTS = auto()  # a bit each: see Order.STALE
    STALE_SLOTS = auto()  # words of the voice table that are still to be looked at for those parts
    RELOADED_SLOT = auto()  # that was looked at last
    SUMS = auto()  # scratch for the six destinations of the XG controller matrix
    LOWER_ZONE = SUMS + 6
    UPPER_ZONE = LOWER_ZONE + Zone.WORDS
    WATCH = UPPER_ZONE + Zone.WORDS
    # Both.
    HANDOVER = WATCH + Watch.WORDS
    PARTS = HANDOVER + Handover.WORDS
    BUSES = PARTS + MAX_PARTS * Part.WORDS
    MIX = BUSES + Bus.COUNT * FRAMES
    LANES = MIX + Mix.COUNT * FRAMES  # these four are the control plane's
    MICRO_TUNING = LANES + MAX_PARTS * Lane.HALVES // 2  # a Tuning: the one that the WT11's performance names
    STORED_TUNING = MICRO_TUNING + Tuning.WORDS
    TUNINGS = STORED_TUNING + Tuning.WORDS
    VOICES = STORED_TUNING + TUNING_TABLES * Tuning.WORDS


LIMITER_UNITY = 1 << 19
PWM_OVERSAMPLING = 2
# The order of a frame's two 16-bit samples. Read as one word, the left one is on top, and I2S sends it first.
PCM_RIGHT, PCM_LEFT = 0, 1
