"""The routines that are assembler on the chip. The build compiles each twin listed here, with all that it calls."""

from picoreed.dsp.block import render_block
from picoreed.dsp.overload import govern
from picoreed.dsp.pwm import shape_pwm

__all__ = ["govern", "render_block", "shape_pwm"]
