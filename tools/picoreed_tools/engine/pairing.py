"""The firmware's `render_block`, with its steps in an order that suits a computer. The samples are the same.

Each sample of an operator with feedback or noise waits for the one before. That costs the chip nothing, but leaves a
computer idle for half of the block. So all voices are advanced first, and then several such operators share a loop.
"""

from picoreed.dsp.block import begin_block, begin_part, gather_voice
from picoreed.dsp.effects.layout import Effects
from picoreed.dsp.effects.routing import run_insertions, run_system_effects
from picoreed.dsp.layout import (
    FRAMES,
    MAX_PARTS,
    RANDOM_FACTOR,
    RANDOM_MASK,
    SPARE_SLOTS,
    Core,
    Op,
    OpByte,
    Part,
    Voice,
    VoiceByte,
    VoiceHalf,
)
from picoreed.dsp.master import write_pcm
from picoreed.dsp.mixer import clear
from picoreed.dsp.operators import feed_back_evenly, run_operators
from picoreed.portable import halves, inline, micropython, octets, ptr16, ptr32, words
from picoreed.voices.four_op.feedback import feed_back_op4, four_op_feeds_back, op4_weakness
from picoreed.voices.four_op.noise import run_noise
from picoreed.voices.render import advance_voice, is_six_op, sound_feedback
from picoreed.voices.six_op.feedback import six_op_feeds_back
from picoreed_tools.engine.sizes import VOICES_A_PORT
from picoreed_tools.wasm import together

_SLOTS = VOICES_A_PORT + SPARE_SLOTS
# Each voice has a record of the host's own, at one distance from it, past the end of the firmware's memory.
_TABLE_WORDS = _SLOTS * Voice.WORDS
_EARLY = _TABLE_WORDS + Effects.WORDS  # its first operator's samples
_IS_MADE = _EARLY + FRAMES  # whether those are there
_WAITING = _IS_MADE + 1  # the slot of the voice before it that waits for the same loop, or 0
_RANDOM = _WAITING + 1  # Core.RANDOM, as its noise would find it
_BEFORE = _RANDOM + 1  # its gains before this block
# Then come the host's other words.
PEAKS = Core.VOICES + _EARLY + _TABLE_WORDS  # by MIDI channel, the Voice.LOUDNESS of its loudest voice so far
CHANNEL_BYTES = PEAKS + MAX_PARTS  # by slot, the channel that a voice was played from
SHARES_EFFECTS = CHANNEL_BYTES + _SLOTS  # 1 if its sends go to the first module of its ensemble
_FIRST_VOICES = SHARES_EFFECTS + 1  # by part
CORE_WORDS = _FIRST_VOICES + MAX_PARTS + 15 & -16

# What takes Core.RANDOM past a block of noise in one step.
_LEAP_FACTOR = RANDOM_FACTOR**FRAMES & RANDOM_MASK
_LEAP_OFFSET = sum(RANDOM_FACTOR**power for power in range(FRAMES)) & RANDOM_MASK


@micropython.viper
def _feed_back_two(tables: ptr32, evenly: int, a: ptr32, b: ptr32) -> None:
    if evenly:
        together(
            feed_back_evenly(tables, a, a[_BEFORE], words(a, _EARLY)),
            feed_back_evenly(tables, b, b[_BEFORE], words(b, _EARLY)),
        )
    else:
        together(
            feed_back_op4(tables, a, a[_BEFORE], int(op4_weakness(a)), words(a, _EARLY), 0),
            feed_back_op4(tables, b, b[_BEFORE], int(op4_weakness(b)), words(b, _EARLY), 0),
        )
    a[_IS_MADE], b[_IS_MADE] = 1, 1


@micropython.viper
def _feed_back_three(tables: ptr32, evenly: int, a: ptr32, b: ptr32, c: ptr32) -> None:
    if evenly:
        together(
            feed_back_evenly(tables, a, a[_BEFORE], words(a, _EARLY)),
            feed_back_evenly(tables, b, b[_BEFORE], words(b, _EARLY)),
            feed_back_evenly(tables, c, c[_BEFORE], words(c, _EARLY)),
        )
    else:
        together(
            feed_back_op4(tables, a, a[_BEFORE], int(op4_weakness(a)), words(a, _EARLY), 0),
            feed_back_op4(tables, b, b[_BEFORE], int(op4_weakness(b)), words(b, _EARLY), 0),
            feed_back_op4(tables, c, c[_BEFORE], int(op4_weakness(c)), words(c, _EARLY), 0),
        )
    a[_IS_MADE], b[_IS_MADE], c[_IS_MADE] = 1, 1, 1


@micropython.viper
def _feed_back_four(tables: ptr32, evenly: int, a: ptr32, b: ptr32, c: ptr32, d: ptr32) -> None:
    if evenly:
        together(
            feed_back_evenly(tables, a, a[_BEFORE], words(a, _EARLY)),
            feed_back_evenly(tables, b, b[_BEFORE], words(b, _EARLY)),
            feed_back_evenly(tables, c, c[_BEFORE], words(c, _EARLY)),
            feed_back_evenly(tables, d, d[_BEFORE], words(d, _EARLY)),
        )
    else:
        together(
            feed_back_op4(tables, a, a[_BEFORE], int(op4_weakness(a)), words(a, _EARLY), 0),
            feed_back_op4(tables, b, b[_BEFORE], int(op4_weakness(b)), words(b, _EARLY), 0),
            feed_back_op4(tables, c, c[_BEFORE], int(op4_weakness(c)), words(c, _EARLY), 0),
            feed_back_op4(tables, d, d[_BEFORE], int(op4_weakness(d)), words(d, _EARLY), 0),
        )
    a[_IS_MADE], b[_IS_MADE], c[_IS_MADE], d[_IS_MADE] = 1, 1, 1, 1


@micropython.viper
def _feed_back(core: ptr32, tables: ptr32, evenly: int, slot: int) -> None:
    """For a chain of voices that wait. One that is left over runs later, as on the chip."""
    while slot and core[slot + _WAITING]:
        a = words(core, slot)
        b = words(core, a[_WAITING])
        if not b[_WAITING]:
            _feed_back_two(tables, evenly, a, b)
            return
        c = words(core, b[_WAITING])
        slot = c[_WAITING]
        if not slot or (core[slot + _WAITING] and not core[core[slot + _WAITING] + _WAITING]):  # five are three and two
            _feed_back_three(tables, evenly, a, b, c)
        else:
            _feed_back_four(tables, evenly, a, b, c, words(core, slot))
            slot = core[slot + _WAITING]


@micropython.viper
def _make_two_noises(core: ptr32, a: ptr32, b: ptr32) -> None:
    """Each has a stand-in for the core, where it finds the random number that it would have had in its turn."""
    a[_RANDOM] = core[Core.RANDOM]
    b[_RANDOM] = (core[Core.RANDOM] * _LEAP_FACTOR + _LEAP_OFFSET) & RANDOM_MASK
    together(
        run_noise(words(a, _RANDOM - Core.RANDOM), a, words(a, _EARLY), a[_BEFORE], 0),
        run_noise(words(b, _RANDOM - Core.RANDOM), b, words(b, _EARLY), b[_BEFORE], 0),
    )
    core[Core.RANDOM] = b[_RANDOM]
    a[_IS_MADE], b[_IS_MADE] = 1, 1


@micropython.viper
def advance_voices(core: ptr32, tables: ptr32, inserted_parts: int) -> None:
    """Of all parts, and run the first operators that can share a loop. It comes before `render_part`."""
    even, op4, noise = 0, 0, 0  # the slots of the last voices that wait for each loop
    for number in range(MAX_PARTS):
        part = words(core, Core.PARTS + number * Part.WORDS)
        if not part[Part.WAS_NEEDED]:
            continue
        slot = int(begin_part(core, tables, part, (inserted_parts >> number) & 1))
        core[_FIRST_VOICES + number] = slot
        while slot:
            voice = words(core, slot)
            voice_bytes = octets(voice, 0)
            advance_voice(core, tables, part, voice, words(voice, _BEFORE))
            if int(is_six_op(voice)):
                if int(six_op_feeds_back(tables, voice, voice[_BEFORE])):
                    voice[_WAITING], even = even, slot
            elif int(four_op_feeds_back(voice, voice[_BEFORE])):
                voice[_WAITING], op4 = op4, slot
            elif voice[_BEFORE] + voice[Voice.OPS + Op.GAIN]:
                if not voice_bytes[VoiceByte.NOISE]:
                    if voice_bytes[VoiceByte.FEEDBACK]:
                        voice[_WAITING], even = even, slot
                elif noise:
                    _make_two_noises(core, words(core, noise), voice)
                    noise = 0
                else:
                    noise = slot
            voice_halves = halves(voice, 0)
            slot = voice_halves[VoiceHalf.NEXT]
    _feed_back(core, tables, 1, even)
    _feed_back(core, tables, 0, op4)


@inline
@micropython.viper
def _deliver(samples: ptr32, target: ptr32, adds: int) -> None:
    for frame in range(FRAMES):
        if adds:
            target[frame] += samples[frame]
        else:
            target[frame] = samples[frame]


@inline
@micropython.viper
def _finish_voice(core: ptr32, tables: ptr32, voice: ptr32, filled: int) -> int:
    done = voice[_IS_MADE]
    if done:
        voice[_IS_MADE] = 0
        op_bytes = octets(voice, 4 * Voice.OPS)
        bus = op_bytes[OpByte.TARGET]
        _deliver(words(voice, _EARLY), words(core, Core.BUSES + bus * FRAMES), filled >> bus)
    else:
        done = int(sound_feedback(core, tables, voice, words(voice, _BEFORE), filled))
    return int(run_operators(core, tables, voice, words(voice, _BEFORE), filled, done))


@micropython.viper
def _finish_voices(core: ptr32, tables: ptr32, part: ptr32, slot: int, inserted: int) -> None:
    if inserted:
        clear(words(core, core[Core.END] + Effects.INSERT))  # another part may have used it since `begin_part`
    filled = 0
    while slot:
        voice = words(core, slot)
        filled = int(gather_voice(core, part, voice, int(_finish_voice(core, tables, voice, filled)), inserted))
        voice_halves = halves(voice, 0)
        slot = voice_halves[VoiceHalf.NEXT]


@inline
@micropython.viper
def render_part(core: ptr32, tables: ptr32, number: int, inserted_parts: int) -> int:
    """Add it to the mix. Returns 0 if it is silent."""
    part = words(core, Core.PARTS + number * Part.WORDS)
    if part[Part.WAS_NEEDED]:
        inserted = (inserted_parts >> number) & 1
        _finish_voices(core, tables, part, core[_FIRST_VOICES + number], inserted)
        if inserted:
            run_insertions(core, tables, part, number)
    return part[Part.WAS_NEEDED]


@micropython.viper
def render_paired(core: ptr32, tables: ptr32, pcm: ptr16) -> None:
    inserted_parts = int(begin_block(core, tables))
    advance_voices(core, tables, inserted_parts)
    for number in range(MAX_PARTS):
        render_part(core, tables, number, inserted_parts)
    run_system_effects(core, tables)
    write_pcm(core, pcm)
