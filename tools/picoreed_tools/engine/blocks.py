"""The host's own twins, which are compiled with the firmware's."""

from picoreed.dsp.layout import (
    FRAMES,
    FULL,
    PCM_LEFT,
    PCM_RIGHT,
    SERIAL_MASK,
    SPARE_SLOTS,
    Control,
    Core,
    Part,
    Voice,
    VoiceByte,
)
from picoreed.portable import halves, micropython, octets, ptr16, ptr32, words
from picoreed_tools.engine.pairing import CHANNEL_BYTES, PEAKS, render_paired

_FULL_VOLUME = FULL >> 8
_METER_MASK = 7  # every 8 blocks, which is twice as often as a voice notes its loudness


@micropython.viper
def claim_voices(core: ptr32, serial: int, channel: int) -> None:
    """Put `channel` down for each voice that has started since Core.SERIAL was `serial`."""
    channels = octets(core, 4 * CHANNEL_BYTES)
    started = (core[Core.SERIAL] - serial) & SERIAL_MASK
    for number in range(core[Core.POLYPHONY] + SPARE_SLOTS):
        voice = words(core, Core.VOICES + number * Voice.WORDS)
        if (core[Core.SERIAL] - voice[Voice.SERIAL]) & SERIAL_MASK < started:
            channels[number] = channel


@micropython.viper
def meter_voices(core: ptr32) -> None:
    """Raise each channel's peak to the Voice.LOUDNESS of its loudest voice. Call after each block."""
    if core[Core.BLOCK] & _METER_MASK or not core[Core.SOUNDING]:
        return
    channels = octets(core, 4 * CHANNEL_BYTES)
    peaks = words(core, PEAKS)
    for number in range(core[Core.POLYPHONY] + SPARE_SLOTS):
        voice = words(core, Core.VOICES + number * Voice.WORDS)
        voice_bytes = octets(voice, 0)
        if voice[Voice.ACTIVE] and voice_bytes[VoiceByte.STARTED]:
            part = words(core, voice[Voice.PART])
            loudness = voice[Voice.LOUDNESS]
            volume = part[Part.SMOOTH + Control.VOLUME] >> 8
            if not part[Part.CARRIER_LOSS] and volume < _FULL_VOLUME:  # it comes later, after an insertion effect
                loudness = (loudness * volume * volume) >> 16
            if loudness > peaks[channels[number]]:
                peaks[channels[number]] = loudness


@micropython.viper
def put_left_first(pcm: ptr16) -> None:
    """In each frame of a block, as files and sound cards have it."""
    for frame in range(FRAMES):
        left = pcm[2 * frame + PCM_LEFT]
        right = pcm[2 * frame + PCM_RIGHT]
        pcm[2 * frame] = left
        pcm[2 * frame + 1] = right


@micropython.viper
def render_blocks(core: ptr32, tables: ptr32, pcm: ptr16, count: int) -> None:
    """`core` has pairing.CORE_WORDS."""
    for _ in range(count):
        render_paired(core, tables, pcm)
        put_left_first(pcm)
        meter_voices(core)
        pcm = halves(pcm, 2 * FRAMES)
