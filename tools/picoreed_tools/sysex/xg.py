"""XG, and the other Yamaha messages of the SC2 manual."""

from collections.abc import Iterable

from .framing import ADDRESS_LENGTH, BODY, COUNT, FORMAT, MU, XG, Action, Frame, action

_VERBS = {
    Action.DUMP: "dump",
    Action.CHANGE: "change",
    Action.DUMP_REQUEST: "dump request",
    Action.VALUE_REQUEST: "parameter request",
}
_COMMANDS = {b"\0\0\x7d": "Drum Setup Reset", b"\0\0\x7e": "System On", b"\0\0\x7f": "All Parameter Reset"}
_MASTER_TUNING = b"\x27\x30\0\0"
_CLAVINOVA = b"\xf0\x43\x73"
_PIANO_DEPTH = _CLAVINOVA + b"\x01\x50\x11"
_PIANO_DEPTHS = {2: "string resonance", 3: "sustain sample", 4: "key-off sampling", 5: "soft pedal"}
_SCALE = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_SHOWN = 4  # data bytes of a change


def _run(first: int, names: str | Iterable[str], step: int = 1) -> dict[int, str]:
    """Parameters at successive addresses."""
    listed = names.split(", ") if isinstance(names, str) else names
    return {first + step * index: name for index, name in enumerate(listed)}


def _numbered(effect: str, first: int, last: int) -> list[str]:
    return [f"{effect} parameter {number}".strip() for number in range(first, last + 1)]


def _controls(source: str) -> list[str]:
    return [f"{source} {target}" for target in ("pitch", "filter", "amplitude", "vibrato", "filter LFO", "tremolo")]


def _for_sources(target: str) -> list[str]:
    return [f"{source} {target}" for source in ("wheel", "bend", "pressure", "AC1", "AC2")]


_SYSTEM = {0: "master tune", **_run(4, "master volume, master attenuator, transpose")}
_EFFECT = {
    0x00: "reverb type",
    **_run(0x02, [*_numbered("reverb", 1, 10), "reverb return", "reverb pan"]),
    **_run(0x10, _numbered("reverb", 11, 16)),
    0x20: "chorus type",
    **_run(0x22, [*_numbered("chorus", 1, 10), "chorus return", "chorus pan", "chorus to reverb"]),
    **_run(0x30, _numbered("chorus", 11, 16)),
    **_run(0x40, ["variation type", *_numbered("variation", 1, 10)], step=2),
    **_run(0x56, (f"variation {name}" for name in ("return", "pan", "to reverb", "to chorus", "connection", "part"))),
    **_run(0x5C, _for_sources("variation depth")),
    **_run(0x70, _numbered("variation", 11, 16)),
}
_EQ = _run(0, ["type", *(f"band {band} {name}" for band in "12345" for name in ("gain", "frequency", "Q", "shape"))])
_INSERTION = {
    0x00: "type",
    **_run(0x02, [*_numbered("", 1, 10), "part", *_for_sources("depth")]),
    **_run(0x20, _numbered("", 11, 16)),
    **_run(0x30, _numbered("", 1, 10), step=2),
}
_RECEIVED = _run(
    0x30,
    "bend, pressure, program change, control change, key pressure, notes, RPN, NRPN, modulation, volume, pan, "
    "expression, damper, portamento, sostenuto, soft pedal, bank select",
)
_PART = {
    **_run(0x00, "element reserve, bank MSB, bank LSB, program, channel, mono or poly, key assign, part mode"),
    **_run(0x08, "note shift, detune"),
    **_run(0x0B, "volume, velocity depth, velocity offset, pan, low key, high key, dry level"),
    **_run(0x12, "chorus send, reverb send, variation send, vibrato rate, vibrato depth, vibrato delay"),
    **_run(0x18, ["cutoff", "resonance", "attack", "decay", "release", *_controls("wheel"), *_controls("bend")]),
    **{address: f"receive {name}" for address, name in _RECEIVED.items()},
    **_run(0x41, (f"scale tuning {note}" for note in _SCALE)),
    **_run(0x4D, [*_controls("pressure"), *_controls("key pressure")]),
    **_run(0x59, ["AC1 controller", *_controls("AC1"), "AC2 controller", *_controls("AC2")]),
    **_run(0x67, "portamento switch, portamento time, pitch EG initial level, pitch EG attack"),
    **_run(0x6B, "pitch EG release level, pitch EG release, low velocity, high velocity"),
    **_run(0x72, "bass gain, treble gain"),
    **_run(0x76, "bass frequency, treble frequency"),
}
_OFFSETS = _run(0x40, (f"{name} offset level" for name in ("wheel", "bend", "pressure", "key pressure", "AC1", "AC2")))
_DRUM = {
    **_run(0x00, "coarse pitch, fine pitch, level, group, pan, reverb send, chorus send, variation send, key assign"),
    **_run(0x09, "receive Note Off, receive Note On, cutoff, resonance, attack, decay 1, decay 2"),
    **_run(0x20, "bass gain, treble gain"),
    **_run(0x24, "bass frequency, treble frequency"),
}


def _area(high: int, middle: int) -> tuple[str, dict[int, str], dict[int, int]]:
    """Its name, its parameters by address, and the sizes of its blocks by their first address."""
    match high, middle:
        case 0x00, 0x00:
            return "system", _SYSTEM, {0x00: 0x07}
        case 0x01, 0x00:
            return "system information", {0: "model name"}, {0x00: 0x10}
        case 0x02, 0x01:
            return "effect", _EFFECT, {0x00: 0x0E, 0x10: 0x06, 0x20: 0x0F, 0x30: 0x06, 0x40: 0x21, 0x70: 0x06}
        case 0x02, 0x40:
            return "EQ", _EQ, {0x00: 0x15}
        case 0x03, _:
            return f"insertion effect {middle + 1}", _INSERTION, {0x00: 0x12, 0x20: 0x06, 0x30: 0x14}
        case 0x08, _:
            return f"part {middle + 1}", _PART, {0x00: 0x29, 0x30: 0x3F, 0x70: 0x04, 0x74: 0x0C}
        case 0x0A, _:
            return f"part {middle + 1}", _OFFSETS, {0x40: 0x06}
        case 0x10, _:
            return f"A/D part {middle + 1}", {}, {}
        case _ if high >> 4 == 3:
            return f"drum setup {high % 16 + 1}, key {middle}", _DRUM, {0x00: 0x10, 0x20: 0x0E}
    return f"area {high:02X} {middle:02X}", {}, {}


def frame(message: bytes) -> Frame | None:
    if action(message) != Action.DUMP or message[FORMAT] not in (XG, MU):
        return None
    address = message[BODY : BODY + ADDRESS_LENGTH]
    size = _area(*address[:2])[2].get(address[2]) if message[FORMAT] == XG and len(address) == ADDRESS_LENGTH else None
    return Frame(COUNT, BODY + ADDRESS_LENGTH, size, size_varies=True)


def describe(message: bytes) -> tuple[str, str] | None:
    if message.startswith(_CLAVINOVA):
        rest = message[len(_PIANO_DEPTH) : -1]
        if message.startswith(_PIANO_DEPTH) and len(rest) == 3 and rest[1] in _PIANO_DEPTHS:
            return "SC2", f"{_PIANO_DEPTHS[rest[1]]} depth of channel {rest[0] + 1} = {rest[2]}"
        return "Yamaha", "Clavinova message"
    kind = action(message)
    if kind == Action.CHANGE and message.startswith(_MASTER_TUNING, FORMAT):
        return "XG", "MIDI Master Tuning"
    if kind not in _VERBS or message[FORMAT] not in (XG, MU):
        return None
    verb = _VERBS[Action(kind)]
    if message[FORMAT] == MU:
        return "Yamaha", f"MU-series {verb}"
    rest = message[BODY if kind == Action.DUMP else FORMAT + 1 : -1]
    address, data = rest[:ADDRESS_LENGTH], rest[ADDRESS_LENGTH:]
    if len(address) < ADDRESS_LENGTH:
        return "XG", f"{verb} with no address"
    if kind == Action.CHANGE and address in _COMMANDS:
        return "XG", _COMMANDS[address]
    high, middle, low = address
    area, parameters, _ = _area(high, middle)
    parameter = parameters.get(low, f"address {low:02X}")
    if kind in (Action.DUMP, Action.DUMP_REQUEST):
        return "XG", f"{verb}: {area}, from {parameter}"
    values = " ".join(map(str, data[:_SHOWN])) + " ..." * (len(data) > _SHOWN)
    return "XG", f"{verb}: {area}, {parameter}" + (f" = {values}" if data else "")
