"""The routines that are assembler on the chip. The build compiles each twin listed here, with all that it calls."""

from picoreed.dsp.block import render_block
from picoreed.dsp.effects.settings import publish_settings
from picoreed.dsp.overload import govern
from picoreed.dsp.pwm import shape_pwm
from picoreed.memory.packing import clamp_fields, copy_bytes, pack_fields, unpack_fields
from picoreed.midi.checksum import checksum
from picoreed.midi.parser import next_message
from picoreed.synth.allocation import (
    add_hold,
    claim_voice,
    drop_holds,
    fade_voices,
    find_voice,
    next_voice,
    start_voice,
)
from picoreed.synth.lfo_loading import load_lfo
from picoreed.synth.loading import load_voice, slide_voice
from picoreed.synth.wt11.routing import route_wt11
from picoreed.synth.xg.routing import load_xg_lfo, press_key, route_xg
from picoreed.synth.xg.shaping import pan_voice, sensed_velocity, shape_drum, shape_note

__all__ = [
    "add_hold",
    "checksum",
    "claim_voice",
    "clamp_fields",
    "copy_bytes",
    "drop_holds",
    "fade_voices",
    "find_voice",
    "govern",
    "load_lfo",
    "load_voice",
    "load_xg_lfo",
    "next_message",
    "next_voice",
    "pack_fields",
    "pan_voice",
    "press_key",
    "publish_settings",
    "render_block",
    "route_wt11",
    "route_xg",
    "sensed_velocity",
    "shape_drum",
    "shape_note",
    "shape_pwm",
    "slide_voice",
    "start_voice",
    "unpack_fields",
]
