"""The effect units without the voices. Runs on CPython, and as a script on unix MicroPython; see `effects`."""

import json
import sys

from picoreed.dsp.effects.layout import Effects
from picoreed.dsp.effects.routing import prepare_effects, run_insertions, run_system_effects
from picoreed.dsp.layout import FRAMES, MAX_PARTS, Core, Mix, Part
from picoreed.dsp.mixer import add_scaled, clear
from picoreed.dsp.tables import TABLES
from picoreed.portable import micropython, ptr32, words
from picoreed.synth.effects import ringing, silence, wt11, xg
from picoreed.synth.engine import new_engine

CALLS = {"wt11": wt11.set_effect, "effect": xg.set_effect, "routing": xg.set_routing, "silence": silence}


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


def serve():
    """Each line of input names a folder with a job in it."""
    while folder := sys.stdin.readline().strip():
        core = new_engine(1)
        with open(folder + "/core", "rb") as file:
            file.readinto(core)
        with open(folder + "/calls") as file:
            calls = json.load(file)
        sound = bytearray(4 * FRAMES)
        stereo = memoryview(core)[Core.MIX : Core.MIX + 2 * FRAMES]
        blocks = last_ringing = 0
        with open(folder + "/sound", "rb") as source, open(folder + "/heard", "wb") as heard:
            while source.readinto(sound):
                while calls and calls[0][0] <= blocks:
                    call = calls.pop(0)
                    CALLS[call[1]](core, *call[2:])
                run_block(core, TABLES, sound)
                heard.write(stereo)
                blocks += 1
                if ringing(core):
                    last_ringing = blocks
        with open(folder + "/core", "wb") as file:
            file.write(core)
        print(last_ringing)


if __name__ == "__main__":
    serve()
