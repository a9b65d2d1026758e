"""From the values that GS keeps to XG's effects. See `Recipe` and `Kept` in gs_format.py."""

from typing import TYPE_CHECKING

from picoreed.dialects.roland.gs_format import (
    CURVE_STARTS,
    CURVES,
    DELAY_TIMES,
    KEY,
    RECIPES,
    Corner,
    Ingredient,
    Kept,
    Recipe,
    Stale,
)
from picoreed.dsp.effects.layout import Slot
from picoreed.dsp.layout import MAX_PARTS
from picoreed.memory.rows import find_row
from picoreed.memory.xg_format import CENTRE, Effect1, Effect2
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.synth.xg.effect_slots import EffectSlot
    from picoreed.synth.xg.mode import XgMode

_LAST_CHARACTER = const(7)
_NO_PART = const(0x7F)
_SAME_TIME = const(24)  # as a ratio
_LONGEST_DELAY = const(10_000)  # tenths of a millisecond
_CENTRE_LEVEL = const(5)  # the index of that parameter of XG's delay


def on_curve(curve: int, value: int) -> int:
    at = CURVE_STARTS[curve] * Corner.WIDTH
    while CURVES[at + Corner.WIDTH] < value:
        at += Corner.WIDTH
    left, height = CURVES[at], CURVES[at + 1] << 8 | CURVES[at + 2]
    at += Corner.WIDTH
    rise = (CURVES[at + 1] << 8 | CURVES[at + 2]) - height
    return height + (2 * rise * (value - left) // (CURVES[at] - left) + 1 >> 1)


def _recipe(stale: int, high: int, low: int) -> int:
    return find_row(RECIPES, len(RECIPES), (KEY | stale) << 16 | high << 8 | low, 3)


def _follow_recipe(slot: "EffectSlot", recipe: int, kept: bytearray) -> None:
    slot.choose_type(RECIPES[recipe + Recipe.TYPE], RECIPES[recipe + Recipe.TYPE + 1])
    at = recipe + Recipe.INGREDIENTS
    while RECIPES[at] < KEY:
        value = on_curve(RECIPES[at + Ingredient.CURVE], kept[RECIPES[at + Ingredient.PLACE]])
        slot.set_parameter(RECIPES[at + Ingredient.PARAMETER], value)
        at += Ingredient.WIDTH


def follow_system_effect(mode: "XgMode", kept: bytearray, stale: int) -> None:
    slot = mode.slots[stale]
    character = min(kept[Kept.REVERB_CHARACTER], _LAST_CHARACTER) if stale == Stale.REVERB else 0
    _follow_recipe(slot, _recipe(stale, 0, character), kept)
    if stale == Stale.REVERB:
        slot.values[Effect1.REVERB_RETURN] = kept[Kept.REVERB_LEVEL]
    elif stale == Stale.CHORUS:
        slot.values[Effect1.CHORUS_RETURN] = kept[Kept.CHORUS_LEVEL]
        slot.values[Effect1.CHORUS_TO_REVERB] = kept[Kept.CHORUS_TO_REVERB] + 1 >> 1
    else:
        _place_delay_taps(slot, kept)
    mode.effect_changed(slot)


def _place_delay_taps(slot: "EffectSlot", kept: bytearray) -> None:
    """XG's side taps have no levels. So the return and its pan set those, and a silent one stands in for the centre."""
    time = on_curve(DELAY_TIMES, kept[Kept.DELAY_TIME])
    centre, left, right = kept[Kept.DELAY_CENTRE_LEVEL], kept[Kept.DELAY_LEFT_LEVEL], kept[Kept.DELAY_LEFT_LEVEL + 1]
    for side in range(2):
        ratio = kept[Kept.DELAY_LEFT_RATIO + side] if kept[Kept.DELAY_LEFT_LEVEL + side] else _SAME_TIME
        slot.set_parameter(side, min(time * ratio // _SAME_TIME, _LONGEST_DELAY))
    if not (left and right):
        left, right, centre = left or centre, right or centre, 0
    loudest = max(left, right, 1)
    slot.set_parameter(_CENTRE_LEVEL, min(127 * centre // loudest, 127))
    values = slot.values
    values[Effect1.VARIATION_RETURN] = (kept[Kept.DELAY_LEVEL] * loudest + 63) // 127
    values[Effect1.VARIATION_PAN] = CENTRE + 63 * (right - left) // loudest
    values[Effect1.VARIATION_TO_REVERB] = kept[Kept.DELAY_TO_REVERB] + 1 >> 1
    values[Effect1.VARIATION_IS_SYSTEM] = 1


def load_efx_defaults(kept: bytearray) -> None:
    recipe = _recipe(Stale.EFX, kept[Kept.EFX], kept[Kept.EFX + 1])
    at = recipe + Recipe.INGREDIENTS
    while recipe >= 0 and RECIPES[at] < KEY:
        kept[RECIPES[at + Ingredient.PLACE]] = RECIPES[at + Ingredient.DEFAULT]
        at += Ingredient.WIDTH


def follow_efx(mode: "XgMode", kept: bytearray) -> None:
    """An insertion takes one part, so the first four that ask for the effect have one each."""
    recipe = _recipe(Stale.EFX, kept[Kept.EFX], kept[Kept.EFX + 1])
    parts = [number for number in range(MAX_PARTS) if kept[Kept.HAS_EFX + number] and recipe >= 0]
    for slot in mode.slots[Slot.INSERTION1 :]:
        if parts or slot.values[Effect2.INSERTION_PART] != _NO_PART:
            if parts:
                _follow_recipe(slot, recipe, kept)
            slot.values[Effect2.INSERTION_PART] = parts.pop(0) if parts else _NO_PART
            mode.effect_changed(slot)
