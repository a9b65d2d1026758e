"""Yamaha's other FM instruments. Their data is named, so that nobody waits for it to play."""

from .framing import BODY, FORMAT, STATUS, TAG_LENGTH, YAMAHA, Action, Frame, action

UNPLAYABLE = "which cannot be played"

_DX7II, _TX802, _TX7, _FB01 = "DX7II/TX802", "TX802", "TX7/TX816/DX1/DX5", "FB-01"
_SY77, _FS1R, _DX200 = "SY77/TG77/SY99", "FS1R", "DX200/PLG-DX"

# The model and the subject of a dump or a dump request, by its format byte.
_BY_FORMAT = {
    0x01: (_TX7, "performance"),
    0x02: (_TX7, "performance bank"),
    0x0C: (_FB01, "voice bank"),
    0x5E: (_FS1R, "bulk"),
    0x62: (_DX200, "bulk"),
    0x6D: (_DX200, "bulk"),
}
_BY_TAG = {
    b"LM  8973": _DX7II,
    b"LM  MCRY": _DX7II,
    b"LM  FKSY": _DX7II,
    b"LM  8952": _TX802,
    b"LM  8101": _SY77,
    b"LM  0040": "SY99",
    b"PK  2203": "SY22/SY35",
    b"LM  0012": "TG33",
}
_MODEL_LENGTH = 8  # of a tag
# The model of a parameter change, by the byte where a dump has its format.
_BY_GROUP = {
    **dict.fromkeys((0x18, 0x19, 0x1B), _DX7II),
    **dict.fromkeys((0x62, 0x6D), _DX200),
    0x15: _FB01,
    0x1A: _TX802,
    0x34: _SY77,
    0x5E: _FS1R,
}
_LONG_GROUP = b"\x7f\x1c"  # the model's number follows, after the byte count if there is one
_BY_NUMBER = {b"\x02": "Montage", b"\x05": "reface DX", b"\x07": "MODX"}
_BY_OWN_HEADER = {b"\x75": _FB01, b"\x76\x00": "PortaSound"}  # which stands where the action would
_SHORTEST_OWN_DUMP = 32  # bytes; those headers open parameter changes too


def _identify(message: bytes) -> tuple[str, str, int] | None:
    """The model, the subject and the action."""
    if not message.startswith(YAMAHA):
        return None
    for header, own_model in _BY_OWN_HEADER.items():
        if message.startswith(header, STATUS):
            return own_model, "bulk", Action.DUMP if len(message) >= _SHORTEST_OWN_DUMP else Action.CHANGE
    kind = action(message)
    if kind is None or kind > max(Action):
        return None
    if message.startswith(_LONG_GROUP, FORMAT):
        place = FORMAT + len(_LONG_GROUP) + (2 if kind == Action.DUMP else 0)
        model = _BY_NUMBER.get(message[place : place + 1])
        return (model, "bulk", kind) if model else None
    if kind in (Action.CHANGE, Action.VALUE_REQUEST):
        model = _BY_GROUP.get(message[FORMAT])
        return (model, "", kind) if model else None
    name = message[BODY if kind == Action.DUMP else FORMAT + 1 : -1][:TAG_LENGTH]
    if model := _BY_TAG.get(name[:_MODEL_LENGTH]):
        return model, f"'{name.decode('latin-1')}'", kind
    found = _BY_FORMAT.get(message[FORMAT])
    return (*found, kind) if found else None


def frame(message: bytes) -> Frame | None:
    """Many of these hold several packets, each with its own count and checksum, so none is checked."""
    return None


def describe(message: bytes) -> tuple[str, str] | None:
    if not (found := _identify(message)):
        return None
    model, subject, kind = found
    if kind == Action.DUMP:
        return model, f"{subject} dump, {UNPLAYABLE}"
    if kind == Action.DUMP_REQUEST:
        return model, f"{subject} dump request"
    return model, "parameter change" if kind == Action.CHANGE else "parameter request"


def unplayable(message: bytes) -> str | None:
    """For a dump of one of these instruments, a warning that names it."""
    if not (found := _identify(message)) or found[2] != Action.DUMP:
        return None
    return (
        f"this is a Yamaha {found[0]} {found[1]} dump, {UNPLAYABLE}; "
        "use voices for the DX7, WT11, TX81Z, DX11, DX21, DX27, DX100 or V50"
    )
