"""A module's settings, tune and transpose by name, reached by its SysEx."""

import re
from collections.abc import Mapping

from picoreed.dialects.native.own_format import Own
from picoreed.panel.setting_names import NAMED_SETTINGS
from picoreed.panel.settings import NamedSetting
from picoreed_tools.errors import UserError
from picoreed_tools.presets.syntax import brief, suggestion
from picoreed_tools.sysex import own

from .line import Line

SETTINGS = {row[0]: NamedSetting(row[0]) for row in NAMED_SETTINGS}


def setting_message(name: str, value: int | str) -> bytes:
    """Whatever the module's device number. A number may come as text. Raises UserError."""
    if not (setting := SETTINGS.get(name)):
        advice = suggestion(name, SETTINGS, "`picoreed set` lists them")
        raise UserError(f"there is no setting '{brief(name)}'; {advice}")
    if isinstance(value, str):
        value = int(value) if re.fullmatch(r"[+-]?[0-9]{1,9}", value) else brief(value)
    try:
        byte = setting.byte_of(value)
    except ValueError as error:
        raise UserError(str(error)) from None
    if setting.is_setup:
        return own.patch_message("setup", setting.place, bytes([byte]))
    return own.message(Own.CHANGE, setting.place, byte)


def change_settings(line: Line, values: Mapping[str, int | str]) -> None:
    """Returns once they are stored. If one is wrong, none is changed."""
    line.tell([setting_message(name, value) for name, value in values.items()])


def read_settings(line: Line) -> dict[str, int | str]:
    replies = [*line.ask(own.message(Own.DUMP_REQUEST)), *line.ask(own.message(Own.SETUP_REQUEST))]
    if len(replies) != 2:
        raise UserError("the module has an earlier release; `picoreed flash` updates it")
    settings, setup = own.data(replies[0]), own.data(replies[1])[own.PATCH_HEAD :]
    return {name: each.value_of((setup if each.is_setup else settings)[each.place]) for name, each in SETTINGS.items()}
