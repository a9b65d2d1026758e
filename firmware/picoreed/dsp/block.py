"""One block of audio, from the voice table to 16-bit samples.

`render_block` is made of public steps, so that a computer can take them in an order that suits it.
"""

from picoreed.dsp.controls import advance_controls, square_loss
from picoreed.dsp.effects.layout import Effects
from picoreed.dsp.effects.routing import prepare_effects, run_insertions, run_system_effects
from picoreed.dsp.high_pass import high_pass
from picoreed.dsp.layout import (
    ANY,
    CLOCK_MASK,
    FRAMES,
    MAX_PARTS,
    Control,
    Core,
    Mix,
    Part,
    Voice,
    VoiceByte,
    VoiceHalf,
)
from picoreed.dsp.lfo import advance_lfo
from picoreed.dsp.master import write_pcm
from picoreed.dsp.mixer import clear, divert_part, mix_part, remember_gains
from picoreed.portable import halves, inline, micropython, octets, ptr16, ptr32, words
from picoreed.voices.render import advance_voice, sound_voice


@micropython.viper
def _link_voices(core: ptr32) -> None:
    """Chain each active voice to its part."""
    sounding = 0
    operators = 0
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        if voice[Voice.ACTIVE]:
            part = words(core, voice[Voice.PART])
            first = part[Part.FIRST_VOICE]
            voice_halves = halves(voice, 0)
            voice_halves[VoiceHalf.NEXT] = first
            part[Part.FIRST_VOICE] = slot
            if not first:
                part[Part.NEEDED] = 1
                core[part[Part.LFO_PART] + Part.NEEDED] = 1
            sounding += 1
            voice_bytes = octets(voice, 0)
            operators += voice_bytes[VoiceByte.OPERATORS]
    core[Core.SOUNDING] = sounding
    core[Core.SOUNDING_OPERATORS] = operators


@micropython.viper
def _advance_parts(core: ptr32, tables: ptr32) -> None:
    for offset in range(Core.PARTS, Core.BUSES, Part.WORDS):
        part = words(core, offset)
        advance_lfo(core, tables, part)
        needed = part[Part.NEEDED]
        if needed:
            if part[Part.HAS_MOVED]:
                remember_gains(part)
            if part[Part.HAS_MOVED] | core[Core.HAS_PERFORMED] or not part[Part.WAS_NEEDED]:
                part[Part.HAS_MOVED] = int(advance_controls(part, tables, 1 - part[Part.WAS_NEEDED]))
            if not part[Part.WAS_NEEDED]:
                remember_gains(part)
        part[Part.WAS_NEEDED] = needed
        part[Part.NEEDED] = 0
    core[Core.HAS_PERFORMED] = 0


@inline
@micropython.viper
def begin_block(core: ptr32, tables: ptr32) -> int:
    """Returns a bit for each part that has an insertion effect."""
    core[Core.BLOCK] = (core[Core.BLOCK] + 1) & CLOCK_MASK
    _link_voices(core)
    inserted_parts = int(prepare_effects(core))
    _advance_parts(core, tables)  # all of them first: a part may use another's LFO
    for bus in range(Mix.COUNT):
        if bus <= Mix.RIGHT or not core[Core.IS_DRY]:
            clear(words(core, Core.MIX + bus * FRAMES))
    core[Core.IS_DRY] = 1
    return inserted_parts


@inline
@micropython.viper
def begin_part(core: ptr32, tables: ptr32, part: ptr32, inserted: int) -> int:
    """Returns the first of its voices."""
    loss = part[Part.CARRIER_LOSS]
    if inserted:
        loss = 0  # volume comes after an insertion, or it would set the drive
        clear(words(core, core[Core.END] + Effects.INSERT))
    elif part[Part.HAS_MOVED] or not loss:
        loss = int(square_loss(tables, part[Part.SMOOTH + Control.VOLUME]))
    part[Part.HAS_MOVED] |= loss ^ part[Part.CARRIER_LOSS]
    part[Part.CARRIER_LOSS] = loss
    core[Core.LFO_ONSET] = ANY
    slot = part[Part.FIRST_VOICE]
    part[Part.FIRST_VOICE] = 0
    return slot


@inline
@micropython.viper
def gather_voice(core: ptr32, part: ptr32, voice: ptr32, filled: int, inserted: int) -> int:
    """Voices gather on Bus.PART, which is mixed once for all of them; or for each, if they have their own gains.

    Returns whether that bus is still `filled`.
    """
    voice_bytes = octets(voice, 0)
    voice_halves = halves(voice, 0)
    slot = voice_halves[VoiceHalf.NEXT]
    next_bytes = octets(core, 4 * slot)
    if (not slot or voice_bytes[VoiceByte.OWN_MIX] | next_bytes[VoiceByte.OWN_MIX]) and filled:
        if voice_halves[VoiceHalf.HIGH_PASS]:
            high_pass(voice, words(core, Core.BUSES))
        if inserted:
            divert_part(core, voice, voice_bytes[VoiceByte.OWN_MIX])
        else:
            mix_part(core, part, voice, voice_bytes[VoiceByte.OWN_MIX])
        return 0
    return filled


@micropython.viper
def _render_part(core: ptr32, tables: ptr32, part: ptr32, inserted: int) -> None:
    slot = int(begin_part(core, tables, part, inserted))
    filled = 0
    while slot:
        voice = words(core, slot)
        advance_voice(core, tables, part, voice, words(core, Core.GAINS_BEFORE))
        filled = int(sound_voice(core, tables, voice, words(core, Core.GAINS_BEFORE), filled))
        filled = int(gather_voice(core, part, voice, filled, inserted))
        voice_halves = halves(voice, 0)
        slot = voice_halves[VoiceHalf.NEXT]


@micropython.viper
def render_block(core: ptr32, tables: ptr32, pcm: ptr16) -> None:
    """Write FRAMES stereo frames to `pcm`."""
    inserted_parts = int(begin_block(core, tables))
    for number in range(MAX_PARTS):
        part = words(core, Core.PARTS + number * Part.WORDS)
        if part[Part.WAS_NEEDED]:
            inserted = (inserted_parts >> number) & 1
            _render_part(core, tables, part, inserted)
            if inserted:
                run_insertions(core, tables, part, number)
    run_system_effects(core, tables)
    write_pcm(core, pcm)
