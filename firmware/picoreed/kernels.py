"""The routines that are assembler on the chip. The build compiles each twin listed here, with all that it calls."""

from picoreed.cores.posting import post
from picoreed.cores.schedule import next_call
from picoreed.dsp.block import render_block
from picoreed.dsp.overload import govern
from picoreed.dsp.pwm import shape_pwm
from picoreed.memory.packing import clamp_fields, copy_bytes, pack_fields, unpack_fields
from picoreed.midi.checksum import checksum
from picoreed.midi.classifying import classify
from picoreed.midi.parser import next_message
from picoreed.synth.bank_select import select_bank
from picoreed.synth.perform import perform

__all__ = [
    "checksum",
    "clamp_fields",
    "classify",
    "copy_bytes",
    "govern",
    "next_call",
    "next_message",
    "pack_fields",
    "perform",
    "post",
    "render_block",
    "select_bank",
    "shape_pwm",
    "unpack_fields",
]
