"""Shedding voices before a block would be late, and allowing them again when there is time."""

from picoreed.dsp.layout import BLOCK_MICROS, FADE_BLOCKS, LAYER_KEY, OPERATORS, SIX_OPERATORS, Core, Voice, VoiceByte
from picoreed.portable import const, micropython, octets, ptr32, words

_TOO_BUSY = const(BLOCK_MICROS * 85 // 100)  # the rest belongs to the control plane
_HYSTERESIS = const(BLOCK_MICROS * 7 // 100)
_OPERATOR_BITS = const(2)  # of OPERATORS
_RECOVERY_BLOCKS = const(75)  # a voice comes back every 0.1 s


@micropython.viper
def quietest_voice(core: ptr32) -> int:
    """Of the voices that are not yet fading, or 0. One in its release counts as 12 dB quieter than it is, and
    a second layer as 48 dB quieter."""
    quietest = 0
    least = 1 << 29
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        if voice[Voice.ACTIVE] and not voice_bytes[VoiceByte.FADING]:
            loudness = voice[Voice.LOUDNESS]
            if not voice_bytes[VoiceByte.HOLDS]:
                loudness >>= 2
            if voice_bytes[VoiceByte.KEY] >= LAYER_KEY:
                loudness >>= 8
            if loudness < least:
                least = loudness
                quietest = slot
    return quietest


@micropython.viper
def _staying_operators(core: ptr32) -> int:
    count = 0
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        if voice[Voice.ACTIVE] and not voice_bytes[VoiceByte.FADING]:
            count += voice_bytes[VoiceByte.OPERATORS]
    return count


@micropython.viper
def govern(core: ptr32, busy_micros: int) -> None:
    """Call after each block with the time that it took."""
    core[Core.BUSY_MICROS] = busy_micros
    too_busy = _TOO_BUSY + core[Core.SPARE_MICROS]
    if busy_micros < too_busy - _HYSTERESIS:
        core[Core.CALM_BLOCKS] += 1
        if core[Core.CALM_BLOCKS] >= _RECOVERY_BLOCKS:
            core[Core.CALM_BLOCKS] = 0
            if core[Core.VOICE_LIMIT] < core[Core.POLYPHONY]:
                core[Core.VOICE_LIMIT] += 1
    if busy_micros <= too_busy:
        return

    # Voices that are already fading will free their share of the time.
    staying = int(_staying_operators(core))
    while (
        staying > SIX_OPERATORS and busy_micros * staying > too_busy * core[Core.SOUNDING_OPERATORS]
    ):  # never the last voice
        voice = words(core, int(quietest_voice(core)))
        voice_bytes = octets(voice, 0)
        voice_bytes[VoiceByte.FADING] = 1
        if busy_micros >= BLOCK_MICROS:
            voice_bytes[VoiceByte.FADE] = FADE_BLOCKS - 1  # already late: gone after one more block
        elif core[Core.SPARE_MICROS] < 0:
            voice_bytes[VoiceByte.FADE] |= FADE_BLOCKS // 2  # messages are piling up: in half the time
        staying -= voice_bytes[VoiceByte.OPERATORS]
        core[Core.SHED] = (core[Core.SHED] + 1) & 0xFFFFFF
        core[Core.VOICE_LIMIT] = (staying + OPERATORS - 1) >> _OPERATOR_BITS
    core[Core.CALM_BLOCKS] = 0
