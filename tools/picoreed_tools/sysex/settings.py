"""picoreed's own messages, which carry its settings."""

from picoreed.memory.settings_format import SETTING_FIELDS

from .framing import PICOREED, SETTINGS_DUMP, Frame


def frame(message: bytes) -> Frame | None:
    return Frame(len(SETTINGS_DUMP)) if message.startswith(SETTINGS_DUMP) else None


def describe(message: bytes) -> tuple[str, str] | None:
    if not message.startswith(PICOREED):
        return None
    match list(message[len(PICOREED) : -1]):
        case [0x01, setting, value]:
            return "picoreed", f"change: {_name(setting)} = {value}"
        case [0x02, setting]:
            return "picoreed", f"request: {_name(setting)}"
        case [0x03, *_]:
            return "picoreed", "dump: all settings"
        case [0x04]:
            return "picoreed", "dump request: all settings"
        case [0x05, number]:
            return "picoreed", f"select performance {'IABC'[number // 32 % 4]}{number % 32 + 1:02}"
    return "picoreed", "unknown command"


def _name(setting: int) -> str:
    return SETTING_FIELDS[setting].name if setting < len(SETTING_FIELDS) else f"setting {setting}"
