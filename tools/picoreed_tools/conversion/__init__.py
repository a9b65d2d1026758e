"""Voices for the YM2151, YM2164 and YM2612, made into 4-operator voices. See docs/conversion.md.

Each format has a reader that gives a `ChipVoice`, and `convert` does the rest.
"""

from .chip import ChipVoice, Unreadable
from .losses import losses_of
from .voices import Converted, convert

__all__ = ["ChipVoice", "Converted", "Unreadable", "convert", "losses_of"]
