"""The routines that are assembler on the chip. The build compiles each twin listed here, with all that it calls."""

from picoreed.dsp.block import render_block
from picoreed.dsp.effects.settings import publish_settings
from picoreed.dsp.overload import govern
from picoreed.dsp.pwm import shape_pwm
from picoreed.memory.drums import fetch_drum, open_drum_setup
from picoreed.memory.packing import clamp_fields, copy_bytes, pack_fields, unpack_fields
from picoreed.midi.checksum import checksum
from picoreed.midi.parser import next_message
from picoreed.synth.perform import perform

__all__ = [
    "checksum",
    "clamp_fields",
    "copy_bytes",
    "fetch_drum",
    "govern",
    "next_message",
    "open_drum_setup",
    "pack_fields",
    "perform",
    "publish_settings",
    "render_block",
    "shape_pwm",
    "unpack_fields",
]
