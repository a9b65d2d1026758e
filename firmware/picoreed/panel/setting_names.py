"""The setup and the settings by name, with the words that the panel has for their values."""

from picoreed.memory.fields import Field
from picoreed.memory.performance_format import SETUP_FIELDS, Setup
from picoreed.memory.settings_format import SETTING_FIELDS
from picoreed.panel.pages import Style, look_of

__baked__ = True


def _row(field: Field, is_setup: int) -> tuple[str, int, int, int, int, tuple[str, ...]]:
    _, style, words = look_of(field)
    zero = {Style.SIGNED: field.default, Style.FROM_ONE: -1}.get(style, 0)
    return field.name, is_setup, field.byte, field.high, zero, tuple(word.lower().replace(" ", "_") for word in words)


# A name, 1 if it is of the setup, its byte there, the highest byte, the byte that is written 0, and words.
# The last word stands for the highest byte, and the others for 0, 1, 2 and so on.
NAMED_SETTINGS = (
    *(_row(field, 1) for field in SETUP_FIELDS[: Setup.PROTECT + 1]),
    *(_row(field, 0) for field in SETTING_FIELDS),
)
