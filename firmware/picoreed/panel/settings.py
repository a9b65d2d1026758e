"""Changing a setting by its name, as in `set_setting(module, "transpose", -2)`. `picoreed set` lists the names."""

from typing import TYPE_CHECKING

from picoreed.panel.setting_names import NAMED_SETTINGS

if TYPE_CHECKING:
    from picoreed.module import Module


class NamedSetting:
    """A value is a number as the panel shows it, or one of its words in lower case."""

    def __init__(self, name: str) -> None:
        for row in NAMED_SETTINGS:
            if row[0] == name:
                self.name, self.is_setup, self.place, self._high, self._zero, self._words = row
                return
        raise ValueError(f"there is no setting '{name}'")

    def value_of(self, byte: int) -> int | str:
        if self._words and byte >= self._high:
            return self._high if self._words[-1].isdigit() else self._words[-1]
        return self._words[byte] if byte < len(self._words) - 1 else min(byte, self._high) - self._zero

    def byte_of(self, value: int | str) -> int:
        """Raises ValueError. A switch also takes 0 and 1."""
        word = str(value).lower()
        if word in self._words:
            return self._high if word == self._words[-1] else self._words.index(word)
        if isinstance(value, int) and 0 <= value + self._zero <= self._high:
            return value + self._zero
        raise ValueError(f"{self.name} cannot be '{value}'; use {self.choices()}")

    def choices(self) -> str:
        first, last = max(0, len(self._words) - 1), self._high - bool(self._words)
        last_word = list(self._words[-1:])
        if last_word == [str(self._high)]:
            last, last_word = self._high, []
        numbers = [f"{first - self._zero} to {last - self._zero}"] if first <= last else []
        return ", ".join(list(self._words[:-1]) + numbers + last_word)


def get_setting(module: "Module", name: str) -> int | str:
    setting = NamedSetting(name)
    return setting.value_of((module.wt11.setup if setting.is_setup else module.settings)[setting.place])


def set_setting(module: "Module", name: str, value: int | str) -> None:
    """It is heard at once, and stored within seconds. Raises ValueError for an unknown name or value."""
    setting = NamedSetting(name)
    if setting.is_setup:
        module.change_setup(setting.place, setting.byte_of(value))
    else:
        module.change_settings(setting.place, bytes((setting.byte_of(value),)))
