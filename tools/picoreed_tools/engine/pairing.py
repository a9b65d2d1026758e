"""The firmware's `render_block`, with its steps in an order that suits a computer. The samples are the same.

Each sample of an operator with feedback waits for the one before. That costs the chip nothing, but leaves a computer
idle for half of the block. So a part's voices are all advanced first, and then several voices' feedback shares a loop.
"""

from picoreed.dsp.block import begin_block, begin_part, gather_voice
from picoreed.dsp.effects.layout import Effects
from picoreed.dsp.effects.routing import run_insertions, run_system_effects
from picoreed.dsp.layout import FRAMES, MAX_PARTS, SPARE_SLOTS, Core, OpByte, Part, Voice, VoiceHalf
from picoreed.dsp.master import write_pcm
from picoreed.dsp.operators import feed_back_evenly, run_operators
from picoreed.portable import halves, inline, micropython, octets, ptr16, ptr32, words
from picoreed.voices.four_op.feedback import feed_back_op4, four_op_feeds_back, op4_weakness
from picoreed.voices.render import advance_voice, is_six_op, sound_feedback
from picoreed.voices.six_op.feedback import six_op_feeds_back
from picoreed_tools.engine.sizes import VOICES_A_PORT
from picoreed_tools.wasm import together

# Each voice has a record of the host's own, at one distance from it, past the end of the firmware's memory.
_TABLE_WORDS = (VOICES_A_PORT + SPARE_SLOTS) * Voice.WORDS
_EARLY = _TABLE_WORDS + Effects.WORDS  # its first operator's samples
_IS_MADE = _EARLY + FRAMES  # whether those are there
_BEFORE = _IS_MADE + 1  # its gains before this block
# Then come the host's other words.
PEAKS = Core.VOICES + _EARLY + _TABLE_WORDS  # by MIDI channel, the Voice.LOUDNESS of its loudest voice so far
CHANNEL_BYTES = PEAKS + MAX_PARTS  # by slot, the channel that a voice was played from
SHARES_EFFECTS = CHANNEL_BYTES + VOICES_A_PORT + SPARE_SLOTS  # 1 if its sends go to the first module of its ensemble
CORE_WORDS = SHARES_EFFECTS + 16 & -16


@micropython.viper
def _feed_back_two(tables: ptr32, a: ptr32, b: ptr32) -> None:
    if int(is_six_op(a)):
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
def _feed_back_four(tables: ptr32, a: ptr32, b: ptr32, c: ptr32, d: ptr32) -> None:
    if int(is_six_op(a)):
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


@inline
@micropython.viper
def _can_join(tables: ptr32, voice: ptr32) -> int:
    if int(is_six_op(voice)):
        return int(six_op_feeds_back(tables, voice, voice[_BEFORE]))
    return int(four_op_feeds_back(voice, voice[_BEFORE]))


@micropython.viper
def _advance_voices(core: ptr32, tables: ptr32, part: ptr32, slot: int) -> None:
    first, second, third = 0, 0, 0  # the slots of voices of one kind that wait for company
    while slot:
        voice = words(core, slot)
        advance_voice(core, tables, part, voice, words(voice, _BEFORE))
        if int(_can_join(tables, voice)) and (not first or int(is_six_op(voice)) == int(is_six_op(words(core, first)))):
            if third:
                _feed_back_four(tables, voice, words(core, first), words(core, second), words(core, third))
                first, second, third = 0, 0, 0
            else:
                first, second, third = slot, first, second
        voice_halves = halves(voice, 0)
        slot = voice_halves[VoiceHalf.NEXT]
    if second:
        _feed_back_two(tables, words(core, first), words(core, second))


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
def _render_side_by_side(core: ptr32, tables: ptr32, part: ptr32, inserted: int) -> None:
    slot = int(begin_part(core, tables, part, inserted))
    _advance_voices(core, tables, part, slot)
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
        _render_side_by_side(core, tables, part, inserted)
        if inserted:
            run_insertions(core, tables, part, number)
    return part[Part.WAS_NEEDED]


@micropython.viper
def render_paired(core: ptr32, tables: ptr32, pcm: ptr16) -> None:
    inserted_parts = int(begin_block(core, tables))
    for number in range(MAX_PARTS):
        render_part(core, tables, number, inserted_parts)
    run_system_effects(core, tables)
    write_pcm(core, pcm)
