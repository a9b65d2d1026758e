"""Reading and checking board files. docs/boards.md lists the keys."""

import difflib
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from picoreed.dsp.layout import MAX_VOICES
from picoreed.midi.codes import CHANNELS, Controller
from picoreed_tools import paths
from picoreed_tools.errors import UserError
from picoreed_tools.inputs.text import decode

Board = dict[str, Any]  # as the firmware gets it, in board.json, with every default filled in


class Target(NamedTuple):
    """A MicroPython build."""

    clocks_mhz: tuple[int, ...]  # rated, and the first is the default
    pins: frozenset[int]


_HEADER_PINS = frozenset([*range(23), 26, 27, 28])
TARGETS = {
    "RPI_PICO": Target((125, 133, 150, 200), _HEADER_PINS | {23, 25}),
    "RPI_PICO_W": Target((125, 133, 150, 200), _HEADER_PINS),
    "RPI_PICO2": Target((150, 125), _HEADER_PINS | {23, 25}),
}
SWITCHES = ("play", "util", "edit", "bank", "dec", "inc", "effect", "level_down", "level_up", "store", "power")
_UART_OF_OUT_PIN = {0: 0, 12: 0, 16: 0, 4: 1, 8: 1, 20: 1}  # its input is on the next pin
_ADC_PINS = (26, 27, 28)
_KNOB_KINDS = {"knob": None, "pedal": Controller.EXPRESSION, "breath": Controller.BREATH}  # with its usual controller
_CONTROLLERS = range(Controller.ALL_SOUND_OFF)
_LEAST_TRAVEL = 5  # per cent
_MAX_FILE_BYTES = 1 << 16
_REQUIRED = object()


def board_names() -> list[str]:
    return sorted(path.stem for path in paths.BOARDS.glob("*.toml"))


def load_board(name_or_path: str) -> Board:
    path = paths.BOARDS / f"{name_or_path}.toml" if name_or_path in board_names() else Path(name_or_path)
    if not path.is_file():
        raise UserError(f"no board or file named {name_or_path!r}; the boards are {', '.join(board_names())}")
    try:
        if path.stat().st_size > _MAX_FILE_BYTES:
            raise UserError(f"larger than {_MAX_FILE_BYTES} bytes, so not a board file")
        if (text := decode(path.read_bytes())) is None:
            raise UserError("not text, so not a board file")
        return _check(tomllib.loads(text), path.stem)
    except (UserError, OSError, tomllib.TOMLDecodeError) as error:
        raise UserError(f"{path}: {error}") from None
    except (RecursionError, ValueError):
        raise UserError(f"{path}: a value is too long or too deeply nested, so this is not a board file") from None


class _Table:
    """Hands out a table's values, checked, and knows which pins the whole file has used."""

    def __init__(self, values: object, name: str, used_pins: dict[int, str]) -> None:
        if not isinstance(values, dict):
            raise UserError(f"{name} must be a section, headed [{name}]")
        self._values = values
        self._prefix = f"{name}." if name else ""
        self._used_pins = used_pins

    def allow(self, *keys: str) -> None:
        for key in self._values:
            if key not in keys:
                near = difflib.get_close_matches(key, keys, 1)
                hint = f"did you mean {near[0]}?" if near else f"the keys here are {', '.join(keys)}"
                raise UserError(f"unknown key {self._prefix + key!r}; {hint}")

    def table(self, key: str) -> "_Table":
        return _Table(self._values.get(key, {}), key, self._used_pins)

    def tables(self, key: str) -> list["_Table"]:
        values = self._values.get(key, [])
        if not isinstance(values, list) or not all(isinstance(each, dict) for each in values):
            raise UserError(f"each of the {key} must be a section of its own, headed [[{key}]]")
        return [_Table(each, f"{key}[{number}]", self._used_pins) for number, each in enumerate(values, 1)]

    def percentage(self, key: str, default: float | None) -> float | None:
        value: float | None = self._values.get(key, default)
        if value is not None and (type(value) not in (int, float) or not 0 <= value <= 100):
            raise UserError(f"{self._prefix}{key} is {value!r}, but must be from 0 to 100, in per cent of 3.3 V")
        return value

    def choice(self, key: str, choices: Collection[Any], default: Any = _REQUIRED, rule: str = "") -> Any:
        if key not in self._values:
            if default is _REQUIRED:
                raise UserError(f"{self._prefix}{key} is missing")
            return default
        return self._one_of(key, self._values[key], choices, rule)

    def switch(self, key: str, default: bool) -> bool:
        value = self._values.get(key, default)
        if not isinstance(value, bool):
            raise UserError(f"{self._prefix}{key} is {value!r}, but must be true or false")
        return value

    def _one_of(self, key: str, value: Any, choices: Collection[Any], rule: str) -> Any:
        if type(value) not in (int, str) or value not in choices:
            rule = rule or f"one of {', '.join(map(repr, sorted(choices)))}"
            raise UserError(f"{self._prefix}{key} is {value!r}, but must be {rule}")
        return value

    def _claim(self, key: str, pin: int) -> int:
        if pin in self._used_pins:
            raise UserError(f"{self._prefix}{key} is GP{pin}, which {self._used_pins[pin]} already uses")
        self._used_pins[pin] = self._prefix + key
        return pin

    def pin(self, key: str, choices: Collection[int], default: Any = _REQUIRED, rule: str = "") -> Any:
        pin = self.choice(key, choices, default, rule)
        return self._claim(key, pin) if isinstance(pin, int) else pin

    def pins(self, key: str, choices: Collection[int]) -> list[int]:
        values = self._values.get(key, [])
        if not isinstance(values, list):
            raise UserError(f"{self._prefix}{key} must be a list of pins, such as [22]")
        return [self._claim(key, self._one_of(key, value, choices, "")) for value in values]


def _check(values: dict[str, Any], stem: str) -> Board:
    top = _Table(values, "", {})
    sections = ("midi", "audio", "display", "buttons", "knobs", "switches")
    top.allow("name", "target", "clock_mhz", "cores", "voices", "xg", "usb_midi", "led", "repl_pin", *sections)
    target_name = top.choice("target", TARGETS, "RPI_PICO")
    target = TARGETS[target_name]
    if not isinstance(name := values.get("name", stem), str):
        raise UserError("name must be text in quotes")
    buttons = top.table("buttons")
    buttons.allow(*SWITCHES)
    return {
        "name": name,
        "target": target_name,
        "clock_mhz": top.choice("clock_mhz", target.clocks_mhz, target.clocks_mhz[0]),
        "cores": top.choice("cores", (1, 2), 2, "1 or 2"),
        "voices": top.choice("voices", range(1, MAX_VOICES + 1), 16, f"1 to {MAX_VOICES}"),
        "xg": top.switch("xg", True),
        "usb_midi": top.switch("usb_midi", True),
        "led": top.pin("led", target.pins, 25 if 25 in target.pins else "LED"),
        "midi": _midi(top.table("midi")),
        "audio": _audio(top.table("audio"), target.pins),
        "display": _display(top.table("display"), target.pins) if "display" in values else None,
        "buttons": {name: pin for name in SWITCHES if (pin := buttons.pin(name, target.pins, None)) is not None},
        "knobs": [_knob(table) for table in top.tables("knobs")],
        "switches": [_switch(table, target.pins) for table in top.tables("switches")],
        "repl_pin": top.pin("repl_pin", target.pins, None),
    }


def _midi(table: _Table) -> dict[str, int]:
    table.allow("in", "out")
    in_pin = table.pin("in", [pin + 1 for pin in _UART_OF_OUT_PIN])
    uart = _UART_OF_OUT_PIN[in_pin - 1]
    out_pin = table.pin("out", [pin for pin, number in _UART_OF_OUT_PIN.items() if number == uart])
    return {"uart": uart, "in": in_pin, "out": out_pin}


def _audio(table: _Table, pins: frozenset[int]) -> dict[str, Any]:
    table.allow("output", "enable", "left", "right", "data", "bit_clock", "word_clock")
    audio = {"output": table.choice("output", ("i2s", "pwm"))}
    pairs = [pin for pin in pins if pin + 1 in pins]
    if audio["output"] == "pwm":
        table.allow("output", "enable", "left", "right")
        first, second, pairs = "left", "right", [pin for pin in pairs if pin % 2 == 0]
    else:
        table.allow("output", "enable", "data", "bit_clock", "word_clock")
        first, second = "bit_clock", "word_clock"
        audio["data"] = table.pin("data", pins)
    audio[first] = table.pin(first, pairs)
    audio[second] = table.pin(second, [audio[first] + 1], rule=f"{audio[first] + 1}, the pin after {first}")
    return audio | {"enable": table.pins("enable", pins)}


def _display(table: _Table, pins: frozenset[int]) -> dict[str, int]:
    table.allow("sda", "scl", "address", "height")
    sda = table.pin("sda", [pin for pin in pins if pin % 2 == 0])
    return {
        "i2c": sda // 2 % 2,
        "sda": sda,
        "scl": table.pin("scl", [pin for pin in pins if pin % 4 == sda % 4 + 1]),
        "address": table.choice("address", (0x3C, 0x3D), 0x3C, "0x3C or 0x3D"),
        "height": table.choice("height", (32, 64), 32),
    }


def _control(table: _Table, pins: Collection[int], usual_controller: int | None) -> dict[str, Any]:
    return {
        "pin": table.pin("pin", pins),
        "controller": table.choice("controller", _CONTROLLERS, usual_controller or _REQUIRED, "0 to 119"),
        "channel": table.choice("channel", range(1, CHANNELS + 1), 1, "1 to 16"),
    }


def _knob(table: _Table) -> dict[str, Any]:
    table.allow("pin", "kind", "controller", "channel", "low", "high")
    kind = table.choice("kind", _KNOB_KINDS, "knob")
    knob = _control(table, _ADC_PINS, _KNOB_KINDS[kind])
    low, high = table.percentage("low", None if kind == "breath" else 2), table.percentage("high", 98)
    if abs((high or 0) - (low or 0)) < _LEAST_TRAVEL:
        raise UserError(f"low and high of the {kind} on GP{knob['pin']} must be at least {_LEAST_TRAVEL} apart")
    return knob | {"kind": kind, "low": low, "high": high}


def _switch(table: _Table, pins: frozenset[int]) -> dict[str, Any]:
    table.allow("pin", "controller", "channel", "normally", "toggle")
    normally = table.choice("normally", ("auto", "open", "closed"), "auto")
    return _control(table, pins, Controller.SUSTAIN) | {"normally": normally, "toggle": table.switch("toggle", False)}
