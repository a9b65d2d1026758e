"""Scala's scales (.scl) and keyboard mappings (.kbm), which are played as one MIDI Tuning Standard bulk dump."""

import math
import re
import unicodedata
from collections.abc import Callable

from picoreed_tools.sysex import tuning

from .events import Source, Unusable
from .scales import KeyMap, Scale, own_key_map
from .text import as_typed
from .wire import at_wire_speed

MAX_MEBIBYTES = 1
MAX_NOTES = 10_000  # of a scale, and keys of a mapping

# What follows a value is ignored, unless it looks like more of it.
_END = r"(?![0-9]|[^\s0-9!;#(]{1,2}+[0-9]|\s++[:\\^*\u00d7\u00f7\u2044\u2215]\s*+[0-9])"
_INTEGER = re.compile(r"([+-]?[0-9]{1,9})(?:\.0*+)?" + _END)
_COUNT = re.compile(r"\+?([0-9]{1,9})(?![0-9./\\]|,[0-9])")
_DECIMAL = re.compile(r"([+-]?(?:[0-9]{1,9}\.[0-9]*+|\.[0-9]++))" + _END)
_RATIO = re.compile(
    r"\+?([0-9]{1,300}+)(?:\s*+/\s*+([0-9]{1,300}+)|(?!\s*+/(?!/)|\.|\s*+(?:cents?|\u00a2)|c\b))" + _END
)
_REFERENCE = re.compile(r"^[ \t]*+![ \t]*+@ABL[ \t]++REFERENCE_PITCH\b(.*)", re.MULTILINE)  # Ableton's addition
_REFERENCE_VALUES = re.compile(r"\s+[+-]?[0-9]{1,3}\s+([0-9]{1,5})\s+([0-9]{1,6}(?:\.[0-9]*+)?)" + _END)
_COMMENT = "!"
_HEADER = ("map size", "first key", "last key", "middle key", "reference key", "frequency", "octave degree")

Line = tuple[int, str]  # its number, and its text without the spaces around it

_EQUAL = Scale("12-TET", tuple(100.0 * step for step in range(1, 13)))


def is_meant(text: str, suffix: str) -> bool:
    """Whether a file that cannot be read as Scala's should be blamed as one of them."""
    return suffix.lower() in (".scl", ".ascl", ".kbm") or text.lstrip().startswith(_COMMENT)


def parse(text: str, suffix: str) -> Scale | KeyMap:
    """Raises Unusable. A mapping can pass for a scale, so the suffix says which to try first."""
    if len(text) > MAX_MEBIBYTES * 2**20:
        raise Unusable(f"is too large; the limit for a Scala file is {MAX_MEBIBYTES} MiB")
    text = as_typed(text)
    numbered = enumerate((line.strip() for line in text.split("\n")), 1)
    lines = [line for line in numbered if not line[1].startswith(_COMMENT)]
    if reference := _REFERENCE.search(text):
        return _with_reference(_scale(lines), (text.count("\n", 0, reference.end()) + 1, reference[1]))
    first: Callable[[list[Line]], Scale | KeyMap] = _key_map
    second: Callable[[list[Line]], Scale | KeyMap] = _scale
    if suffix.lower() == ".scl" or (suffix.lower() != ".kbm" and not _looks_like_key_map(lines)):
        first, second = second, first
    try:
        return first(lines)
    except Unusable as cause:
        if _looks_like_key_map(lines) != (second is _key_map):
            raise
        try:
            return second(lines)
        except Unusable:
            raise cause from None


def source(scale: Scale | None, key_map: KeyMap | None) -> Source:
    kinds = [f"scale of {len(scale.cents)} notes"] if scale else []
    kinds += ["keyboard mapping"] if key_map else []
    notes = [] if scale else ["no scale is given beside this mapping, so it maps 12-tone equal temperament"]
    part = None if scale and key_map else scale or key_map
    scale = scale or _EQUAL
    key_map = key_map or own_key_map(scale)
    reference = key_map.pitch(scale, key_map.reference_key) or 0
    root = 69 + 12 * math.log2(key_map.hertz / 440) - reference / 100
    cents = {key: key_map.pitch(scale, key) for key in range(tuning.KEYS) if key in key_map.keys}
    wanted = {key: tuning.SILENT if each is None else root + each / 100 for key, each in cents.items()}
    pitches = [wanted[key] if key in wanted and tuning.can_hold(wanted[key]) else None for key in range(tuning.KEYS)]
    if outside := tuning.KEYS - len(wanted):
        notes.append(f"{outside} of the keys are outside the mapping's range, and keep the pitch that they had")
    if beyond := pitches.count(None) - outside:
        notes.append(f"{beyond} of the keys would lie outside 8.18 to 13,289 Hz, and keep the pitch that they had")
    name = re.sub(r"[^ -~]", "", unicodedata.normalize("NFKD", scale.description))
    dump = tuning.bulk_dump(name, pitches)
    return Source(
        f"Scala {' and '.join(kinds)}",
        lambda warn: at_wire_speed([(0, dump)], warn),
        notes=(*scale.notes, *key_map.notes, *notes),
        scala=part,
    )


def _scale(lines: list[Line]) -> Scale:
    """Blank lines are skipped, so the number of notes decides whether one of them was the description."""
    filled = [line for line in lines if line[1]]
    if len(filled) < 2:
        raise Unusable("a Scala scale needs a description, its number of notes, and a line for each pitch")
    fits = [start for start in (1, 0) if (count := _COUNT.match(filled[start][1])) and _fits(count, filled[start:])]
    start = 1 if lines[0][1] else 0
    if fits and start not in fits and not (start and _COUNT.match(filled[1][1])):
        start = fits[0]
    count_line, *rest = filled[start:]
    if not (count := _COUNT.match(count_line[1])):
        raise _mistake(count_line, "is not the number of notes, which follows a scale's one line of description")
    size = int(count[1])
    if not 1 <= size <= MAX_NOTES:
        raise _mistake(count_line, f"notes cannot be tuned to; a scale needs 1 to {MAX_NOTES:,}")
    cents = tuple(map(_cents, rest[:size]))
    if len(cents) < size:
        raise _mistake(count_line, f"notes are promised, but {len(cents)} follow; 1/1 is neither counted nor listed")
    return Scale(filled[0][1] if start else "", cents, _surplus(rest[size:], f"the scale has {size} notes"))


def _with_reference(scale: Scale, line: Line) -> Scale:
    """Programs number its octave differently, and the hertz say which is meant."""
    values = _REFERENCE_VALUES.match(line[1])
    if not values or int(values[1]) >= len(scale.cents) or float(values[2]) < 0.001:
        raise _mistake(line, "is no reference pitch; write an octave, a degree of the scale and hertz, as 3 9 440.0")
    return scale._replace(reference=(int(values[1]), float(values[2])))


def _fits(count: re.Match[str], lines: list[Line]) -> bool:
    return int(count[1]) == len(lines) - 1


def _cents(line: Line) -> float:
    if decimal := _DECIMAL.match(line[1]):
        return float(decimal[1])
    if (ratio := _RATIO.match(line[1])) and int(ratio[1]) and int(ratio[2] or 1):
        return 1200 * (math.log2(int(ratio[1])) - math.log2(int(ratio[2] or 1)))
    raise _mistake(line, "is not a pitch; write cents with a full stop, as 701.955, or a ratio above zero, as 3/2")


def _looks_like_key_map(lines: list[Line]) -> bool:
    """Its first key is seldom above 0, and no scale has 0 notes; nor does a scale start with five whole numbers."""
    values = [text for _, text in lines if text][: _HEADER.index("frequency")]
    return len(values) == _HEADER.index("frequency") and all(map(_COUNT.match, values))


def _key_map(lines: list[Line]) -> KeyMap:
    filled = [line for line in lines if line[1]]
    if len(filled) < len(_HEADER):
        raise Unusable(f"a Scala keyboard mapping starts with seven values: {', '.join(_HEADER)}")
    header, entries = dict(zip(_HEADER, filled, strict=False)), filled[len(_HEADER) :]

    def number(name: str, valid: range | None = None) -> int:
        found = _INTEGER.match(header[name][1])
        if not found or (valid and int(found[1]) not in valid):
            span = f" from {valid[0]} to {valid[-1]}" if valid else ""
            raise _mistake(header[name], f"cannot be the {name}; write a whole number{span}")
        return int(found[1])

    size = number("map size", range(MAX_NOTES + 1))
    first = number("first key", range(tuning.KEYS))
    last = number("last key", range(first, MAX_NOTES))
    middle, reference = number("middle key"), number("reference key")
    hertz = _DECIMAL.match(header["frequency"][1]) or _INTEGER.match(header["frequency"][1])
    if not hertz or float(hertz[1]) < 0.001:
        raise _mistake(header["frequency"], "cannot be the frequency; write hertz with a full stop, as 440.0")
    degrees = [*map(_degree, entries[:size]), *[None] * (size - len(entries))]
    if size and degrees[(reference - middle) % size] is None:
        raise _mistake(header["reference key"], "is the reference key, but is not mapped; choose one that is")
    notes = _surplus(entries[size:], f"the map size is {size}")
    keys = range(first, last + 1)
    return KeyMap(tuple(degrees), keys, middle, reference, float(hertz[1]), number("octave degree"), notes)


def _degree(line: Line) -> int | None:
    if found := _INTEGER.match(line[1]):
        return int(found[1])
    if re.match(r"[xX\u00d7](?!\w)", line[1]):
        return None
    raise _mistake(line, "is not a scale degree; write a whole number, or x for a key that is not mapped")


def _surplus(lines: list[Line], reason: str) -> tuple[str, ...]:
    if lines and (_DECIMAL.match(lines[0][1]) or _RATIO.match(lines[0][1])):
        return (f"line {lines[0][0]}: {reason}, so the values from here on are ignored",)
    return ()


def _mistake(line: Line, problem: str) -> Unusable:
    return Unusable(f"line {line[0]}: '{line[1][:30]}' {problem}")
