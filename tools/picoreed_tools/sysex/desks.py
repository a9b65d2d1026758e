"""The 01V and 01V96i mixing desks, and the FX770 effects processor."""

from .framing import BODY, FORMAT, TAGGED, Action, Frame, action, tag

_MODEL_LENGTH = 8  # of a tag; a letter for the kind of data and a number follow
_MODELS = {b"LM  8B34": "01V", b"LM  8C93": "01V96i", b"LM  8A20": "FX770"}
_FORMATS = (TAGGED, 0x7C)  # the FX770's manual gives both for its bank change
_LETTERS = {
    "01V": {
        "M": "scene",
        "S": "setup",
        "P": "program change table",
        "C": "control change table",
        "Q": "EQ library",
        "Y": "dynamics library",
        "E": "effect library",
    },
    "01V96i": {
        "m": "scene",
        "S": "setup",
        "L": "user-defined MIDI remote",
        "V": "user-defined keys",
        "U": "user-assignable layer",
        "C": "control change table",
        "P": "program change table",
        "Q": "EQ library",
        "Y": "compressor library",
        "G": "gate library",
        "E": "effect library",
        "H": "channel library",
        "R": "input patch library",
        "O": "output patch library",
        "N": "plug-in effect card",
    },
    "FX770": {"M": "program", "T": "program change table", "S": "system data", "U": "bank change"},
}
_COUNTS = {"01V96i": {"V": 75, "U": 75}, "FX770": {"M": 144, "T": 138, "S": 34, "U": 13}}
_CURRENT = {"01V": 0x7F, "01V96i": 256}  # the number that stands for what is in use

_01V_PARAMETERS = b"\x3e\x04"
_LOCAL_OFF = 0x20  # added to a parameter type by a real desk
_FUNCTION_CALL = 0x02
_MEMORIES = {0x00: "edit buffer", 0x01: "system", 0x10: "edit buffer", 0x40: "edit buffer bit", 0x41: "system bit"}
_OTHER_TYPES = {0x03: "display page", 0x05: "meters", 0x43: "panel key"}
_FUNCTIONS = {0x0: "recall", 0x1: "store", 0x3: "title of"}  # by high nibble
_LIBRARIES = ("scene", "EQ library", "dynamics library", "effect library")  # by low nibble


def _identify(message: bytes) -> tuple[str, str] | None:
    """The model, and the letter for the kind of data."""
    name = tag(message)
    model = _MODELS.get(name[:_MODEL_LENGTH])
    return (model, name[_MODEL_LENGTH : _MODEL_LENGTH + 1].decode()) if model and message[FORMAT] in _FORMATS else None


def frame(message: bytes) -> Frame | None:
    if action(message) == Action.DUMP and (found := _identify(message)):
        model, letter = found
        return Frame(BODY, BODY, _COUNTS.get(model, {}).get(letter), size_varies=model != "FX770")
    return None


def describe(message: bytes) -> tuple[str, str] | None:
    kind = action(message)
    if found := _identify(message):
        model, letter = found
        is_dump = kind == Action.DUMP
        rest = message[(BODY if is_dump else FORMAT + 1) + _MODEL_LENGTH + 1 : -1]
        subject = _LETTERS[model].get(letter, f"type '{letter}'") + _which(model, letter, rest)
        if model == "01V96i" and is_dump and len(rest) > 3 and rest[2]:
            subject += f", block {rest[3] + 1} of {rest[2] + 1}"
        return model, f"{'dump' if is_dump else 'dump request'}: {subject}"
    if kind in (Action.CHANGE, Action.VALUE_REQUEST) and message.startswith(_01V_PARAMETERS, FORMAT):
        subject = _01v_parameter(message[FORMAT + len(_01V_PARAMETERS) : -1])
        return "01V", f"{'change' if kind == Action.CHANGE else 'request'}: {subject}"
    return None


def _which(model: str, letter: str, rest: bytes) -> str:
    width = 2 if model == "01V96i" else 1
    if len(rest) < width or letter == "S" or (model, letter) in (("FX770", "U"), ("01V", "P"), ("01V", "C")):
        return ""
    number = rest[0] << 7 | rest[1] if width == 2 else rest[0]
    match model, letter:
        case _ if number == _CURRENT.get(model):
            return ", current"
        case "01V96i", "V" if number < 8:
            return f", bank {'ABCDEFGH'[number]}"
        case "01V96i", "U" | "L":
            return f", bank {number + 1}"
        case "FX770", "T" if 1 <= number <= 7:
            return f", bank {'ABCDEFG'[number - 1]}"
    return f", number {number}"


def _01v_parameter(data: bytes) -> str:
    if len(data) < 3:
        return "too short to name"
    kind, first, second = data[0] & ~_LOCAL_OFF, data[1], data[2]
    if kind in _MEMORIES:
        return f"{_MEMORIES[kind]}, address {first << 7 | second:04X}"
    if kind != _FUNCTION_CALL:
        return _OTHER_TYPES.get(kind, f"type {data[0]:02X}")
    function, library = divmod(first, 16)
    if function not in _FUNCTIONS or library >= len(_LIBRARIES):
        return f"function {first:02X}"
    number = "in the edit buffer" if second == _CURRENT["01V"] else second + (library > 0)  # only scenes count from 0
    title = f" = '{data[3:].decode().rstrip(' ')}'" if _FUNCTIONS[function] == "title of" and data[3:] else ""
    return f"{_FUNCTIONS[function]} {_LIBRARIES[library]} {number}{title}"
