"""Voices, performances and drums as readable text. See docs/presets.md."""

from .compiler import compile_presets, filled_slots, parse_voice

__all__ = ["compile_presets", "filled_slots", "parse_voice"]
