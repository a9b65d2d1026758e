"""DX7 voices, put in the place of the user's voices."""

import numpy as np

from picoreed.memory.performance_format import Flag
from picoreed.memory.six_op_format import INIT_SIX_FUNCTIONS, SixFunction
from picoreed.memory.six_op_layout import ANY_PATCH_SIZE
from picoreed.memory.six_op_voices import make_six_op_patch
from support.rig import WT11, Live, Take, wire


def functions(**fields):
    """No controller is aimed at anything unless it is named."""
    values = bytearray(INIT_SIX_FUNCTIONS)
    for name, value in ({"wheel_targets": 0, "breath_targets": 0} | fields).items():
        values[getattr(SixFunction, name.upper())] = value
    return bytes(values)


def stand_in(live, voice, settings, operators_on=63):
    """From now on it is each of the user's voices that a mode reads. That leaves the dialect and the library out."""
    memory = live.module.wt11

    def read(*arguments):
        if len(arguments[-1]) < ANY_PATCH_SIZE:  # it is for the 4-operator edit buffer
            return type(memory).read_stored_patch(memory, *arguments)
        return make_six_op_patch(voice, settings, arguments[-1], operators_on)

    def read_unless_edited(key, patch):
        return type(memory).read_patch(memory, key, patch) if memory.edits() & Flag.VOICE_EDITED else read(patch)

    memory.read_patch, memory.read_stored_patch = read_unless_edited, read


def put_patch(live, voice, settings=None, **options):
    """As after an edit: in WT11 mode held notes follow. In XG mode it reaches the parts that are in bank 63."""
    stand_in(live, voice, settings or functions(), **options)
    with live.running():
        live.module.mode.refresh()


def holding(voice, settings=None, mode=WT11, voices=16, **options):
    """A module that plays this voice on channel 1, dry and at full volume."""
    live = Live(mode=mode, voices=voices)
    if mode == WT11:
        with live.running():
            live.module.wt11.select_voice(0, 0)
            live.module.mode.restart()
    else:
        live.send("B0 5B 00 07 7F 00 3F C0 00")
    put_patch(live, voice, settings, **options)
    return live


def hear(live, seconds, *events):
    """Each event is (seconds, data), or just data for time 0."""
    timed = sorted((event if isinstance(event, tuple) else (0, event) for event in events), key=lambda event: event[0])
    start, stretches = live.block, []
    for at, data in [*timed, (seconds, b"")]:
        stretches.append(live.listen(start + round(at * 750) - live.block))
        live.send(wire(data))
    return Take(np.concatenate(stretches), b"", live.faults)


def play_six(voice, seconds, *events, settings=None, mode=WT11, **options):
    return hear(holding(voice, settings, mode, **options), seconds, *events)
