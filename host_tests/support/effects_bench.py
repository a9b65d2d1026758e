"""The effect units without the voices; see `effects`."""

from picoreed.dsp.effects.layout import Effects
from picoreed.dsp.effects.routing import prepare_effects, run_insertions, run_system_effects
from picoreed.dsp.layout import FRAMES, MAX_PARTS, Core, Mix, Part
from picoreed.dsp.mixer import add_scaled, clear
from picoreed.portable import micropython, ptr32, words
from picoreed.synth.effects import Rack, wt11, xg


def _set_wt11_effect(rack, effect, time):
    wt11.draft_wt11_effect(rack, effect, time, 0, wt11.WT11_SAMPLES)
    wt11.publish_wt11_effect(rack, effect)


CALLS = {"wt11": _set_wt11_effect, "effect": xg.set_effect, "routing": xg.set_routing, "silence": Rack.silence}


@micropython.viper
def run_block(core: ptr32, tables: ptr32, sound: ptr32) -> None:
    """As `render_block`, with `sound` in place of the first part's voices and nothing after the mix."""
    inserted = int(prepare_effects(core))
    for bus in range(Mix.COUNT):
        clear(words(core, Core.MIX + bus * FRAMES))
    for number in range(MAX_PARTS):
        part = words(core, Core.PARTS + number * Part.WORDS)
        if (inserted >> number) & 1:
            pair = words(core, core[Core.END] + Effects.INSERT)
            for frame in range(FRAMES):
                pair[frame] = sound[frame]
            run_insertions(core, tables, part, number)
        elif not number:
            for bus in range(Mix.COUNT):
                gain = part[Part.LAST_GAINS + bus]
                if gain:
                    add_scaled(sound, words(core, Core.MIX + bus * FRAMES), gain, gain)
    run_system_effects(core, tables)
