"""The twins that mix several modules as one, and that take the mix apart into stems."""

from picoreed.dsp.block import begin_block
from picoreed.dsp.effects.routing import run_system_effects
from picoreed.dsp.layout import FRAME_BITS, FRAMES, LIMITER_UNITY, MAX_PARTS, MIX_SHIFT, Core, Mix, Record, auto
from picoreed.dsp.master import remove_dc, write_pcm
from picoreed.dsp.mixer import clear
from picoreed.dsp.ranges import within
from picoreed.portable import halves, micropython, octets, ptr8, ptr16, ptr32, words
from picoreed.synth.perform import perform
from picoreed_tools.engine.blocks import claim_voices, meter_voices, put_left_first
from picoreed_tools.engine.pairing import CORE_WORDS, SHARES_EFFECTS, advance_voices, render_part
from picoreed_tools.engine.sizes import MOST_BLOCKS

CUE_PORT_SHIFT = 24

_GAIN_BITS = 11  # of the limiter's gain, where it multiplies a sample
_GAIN_SHIFT = (LIMITER_UNITY >> _GAIN_BITS).bit_length() - 1
_SEND_WORDS = (Mix.COUNT - Mix.REVERB) * FRAMES
_LOUDEST = 0x7FFF


class Stem(Record):
    """The effects' stem comes first, and then one for each part of each module."""

    IS_USED = auto()  # from its first sound on
    DC = auto()  # left and right
    BUSES = DC + 2  # left and right, of the block in hand
    PCM = BUSES + 2 * FRAMES  # the blocks of one call
    WORDS = PCM + MOST_BLOCKS * FRAMES


@micropython.viper
def _add_pair(source: ptr32, target: ptr32) -> None:
    for index in range(2 * FRAMES):
        target[index] += source[index]


@micropython.viper
def _move_sends(source: ptr32, target: ptr32) -> None:
    for index in range(_SEND_WORDS):
        target[index] += source[index]
        source[index] = 0


@micropython.viper
def _subtract_pair(source: ptr32, target: ptr32) -> None:
    for index in range(2 * FRAMES):
        target[index] -= source[index]


@micropython.viper
def _render_parts(core: ptr32, tables: ptr32, stem: ptr32, has_stems: int) -> None:
    """A part's stem is what it adds to the mix. The effects will add the rest."""
    inserted_parts = int(begin_block(core, tables))
    advance_voices(core, tables, inserted_parts)
    mix = words(core, Core.MIX)
    for number in range(MAX_PARTS):
        if has_stems:
            _subtract_pair(mix, words(stem, Stem.BUSES))
        is_sounding = int(render_part(core, tables, number, inserted_parts))
        if has_stems:
            _add_pair(mix, words(stem, Stem.BUSES))
            stem[Stem.IS_USED] |= is_sounding
            stem = words(stem, Stem.WORDS)
    meter_voices(core)


@micropython.viper
def _run_effects(core: ptr32, tables: ptr32, stem: ptr32, has_stems: int) -> None:
    if has_stems:
        _subtract_pair(words(core, Core.MIX), words(stem, Stem.BUSES))
    run_system_effects(core, tables)
    if has_stems:
        _add_pair(words(core, Core.MIX), words(stem, Stem.BUSES))
        stem[Stem.IS_USED] = 1


@micropython.viper
def _hand_over_sends(core: ptr32, first: ptr32) -> None:
    if core[SHARES_EFFECTS] and not core[Core.IS_DRY]:
        sends = Core.MIX + Mix.REVERB * FRAMES
        _move_sends(words(core, sends), words(first, sends))
        core[Core.IS_DRY] = 1
        first[Core.IS_DRY] = 0


@micropython.viper
def _write_stem(core: ptr32, stem: ptr32, block: int, gain_before: int) -> None:
    """With the gain that the limiter gave the mix, so that the stems add up to it."""
    slope = (core[Core.LIMITER_GAIN] - gain_before) >> FRAME_BITS
    for side in range(2):
        bus = words(stem, Stem.BUSES + side * FRAMES)
        pcm = halves(stem, 2 * (Stem.PCM + block * FRAMES) + side)
        if int(remove_dc(bus, words(stem, Stem.DC + side), MIX_SHIFT - core[Core.BOOST])):
            gain = gain_before
            for frame in range(FRAMES):
                pcm[2 * frame] = int(within((bus[frame] * (gain >> _GAIN_SHIFT)) >> _GAIN_BITS, -_LOUDEST, _LOUDEST))
                gain += slope
        else:
            for frame in range(FRAMES):
                pcm[2 * frame] = 0
        clear(bus)


@micropython.viper
def mix_blocks(cores: ptr32, ports: int, tables: ptr32, pcm: ptr16, count: int, stems: ptr32, has_stems: int) -> None:
    """As `render_blocks`, for cores that lie one after another. The first one's limiter takes the sound of all."""
    for block in range(count):
        for port in range(ports):
            core = words(cores, port * CORE_WORDS)
            _render_parts(core, tables, words(stems, has_stems * (1 + port * MAX_PARTS) * Stem.WORDS), has_stems)
            if port:
                _hand_over_sends(core, cores)
                _run_effects(core, tables, stems, has_stems)
                _add_pair(words(core, Core.MIX), words(cores, Core.MIX))
        _run_effects(cores, tables, stems, has_stems)
        gain_before = cores[Core.LIMITER_GAIN]
        write_pcm(cores, pcm)
        put_left_first(pcm)
        pcm = halves(pcm, 2 * FRAMES)
        for number in range(has_stems * (1 + ports * MAX_PARTS)):
            stem = words(stems, number * Stem.WORDS)
            if stem[Stem.IS_USED]:
                _write_stem(cores, stem, block, gain_before)


@micropython.viper
def play_cues(
    cores: ptr32, ports: int, tables: ptr32, pcm: ptr16, cues: ptr32, count: int, states: ptr8, size: int
) -> None:
    """Each cue is two words: the blocks to render first, then `port << CUE_PORT_SHIFT | message`.

    The ports' modes have their `states` one after another, each of this `size`.
    """
    for index in range(count):
        blocks = cues[2 * index]
        mix_blocks(cores, ports, tables, pcm, blocks, cores, 0)
        pcm = halves(pcm, 2 * FRAMES * blocks)
        port = cues[2 * index + 1] >> CUE_PORT_SHIFT
        message = cues[2 * index + 1] - (port << CUE_PORT_SHIFT)
        core = words(cores, port * CORE_WORDS)
        serial = core[Core.SERIAL]
        perform(core, tables, octets(states, port * size), message)
        if core[Core.SERIAL] != serial:
            claim_voices(core, serial, (message >> 16) & 0x0F)
