"""The one table that says whose a SysEx message is, and what must wait for it. `classify` reads it."""

__baked__ = True


class Name:
    """Of a dialect. 0 is none of ours."""

    WT11, XG, UNIVERSAL, TUNING, GS, OWN, LIBRARY, MIXER_01V, MIXER_01V96, FX770, DX7, LEARNING = range(1, 13)


class Pace:
    ASIDE = 0x00  # it changes nothing that is heard, so the notes behind it need not wait
    QUICK = 0x10  # it is heard, and needs no file. So it is acted on even in the middle of a save
    SLOW = 0x20  # it is heard, and may need a file


NAME_BITS, PACE_BITS = 0x0F, 0x30  # of a kind
UNITS = (Name.MIXER_01V, Name.MIXER_01V96, Name.FX770)
SHORTEST = 5  # bytes, F0 and F7 included, of any message that a dialect knows


def _unit(model: str, name: int) -> list[tuple[str, int, int]]:
    text = model.encode().hex(" ")
    return [("43 0. .. .. .. " + text, name, Pace.ASIDE), ("43 2. .. " + text, name, Pace.ASIDE)]


# What follows F0, with a dot for any digit. The first row that fits rules.
_KINDS = [
    ("43 1. 12", Name.WT11, Pace.QUICK),  # a voice's parameter
    ("43 1. 13 4.", Name.WT11, Pace.SLOW),  # a TX81Z's remote switch
    ("43 1. 13", Name.WT11, Pace.QUICK),
    ("43 1. 10 7.", Name.WT11, Pace.SLOW),  # the setup, the tables and the remote switches
    ("43 1. 10", Name.WT11, Pace.QUICK),  # a performance's parameter
    ("43 2. 4C", Name.XG, Pace.ASIDE),  # requests
    ("43 3. 4C", Name.XG, Pace.ASIDE),
    ("43 .. 4C", Name.XG, Pace.QUICK),
    ("43 .. 27", Name.XG, Pace.QUICK),  # master tuning
    ("43 73", Name.XG, Pace.QUICK),  # a Clavinova's
    ("43 .. 3E 04", Name.MIXER_01V, Pace.ASIDE),
    ("43 .. 3E", 0, Pace.ASIDE),  # other desks' parameters
    *_unit("LM  8B34", Name.MIXER_01V),
    *_unit("LM  8C93", Name.MIXER_01V96),
    *_unit("LM  8A20", Name.FX770),
    *((f"43 1. {group}", Name.DX7, Pace.QUICK) for group in ("00", "01")),  # a voice's parameter
    ("43 1. 08", Name.DX7, Pace.SLOW),  # a function
    *((f"43 0. {dump}", Name.DX7, Pace.SLOW) for dump in ("00", "06", "09")),
    *((f"43 2. {dump}", Name.DX7, Pace.ASIDE) for dump in ("00", "06", "09")),
    ("43 2.", Name.WT11, Pace.ASIDE),  # requests
    ("43", Name.WT11, Pace.SLOW),
    *((f"41 .. 42 12 {area}", Name.GS, Pace.QUICK) for area in ("40", "41", "48", "49", "00 00 7F")),
    ("7E .. 08", Name.TUNING, Pace.SLOW),
    ("7F .. 08", Name.TUNING, Pace.SLOW),
    ("7E .. 06", Name.UNIVERSAL, Pace.ASIDE),  # identity request
    ("7E", Name.UNIVERSAL, Pace.QUICK),
    ("7F", Name.UNIVERSAL, Pace.QUICK),
    # picoreed's own, by the commands of own_format.py.
    *((f"7D 70 72 {command:02X}", Name.LIBRARY, Pace.ASIDE) for command in (6, 7, 8, 9, 10, 11, 13, 22, 23)),
    *((f"7D 70 72 {command}", Name.LIBRARY, Pace.SLOW) for command in ("0C", "18")),  # select a voice, or a bank
    *((f"7D 70 72 {command:02X}", Name.OWN, Pace.ASIDE) for command in (2, 4, 15, 17, 18, *range(0x20, 0x25))),
    ("7D 70 72 19", Name.OWN, Pace.ASIDE),  # what is selected
    ("7D 70 72 3.", Name.LEARNING, Pace.SLOW),
    ("7D 70 72", Name.OWN, Pace.SLOW),
]

ANY_BYTE, ANY_LOW_DIGIT = 0xFF, 0x80  # in a row. The second is added to the high digit


def _encoded(pattern: str, name: int, pace: int) -> bytes:
    places = [
        ANY_BYTE if byte == ".." else int(byte.replace(".", "0"), 16) | ANY_LOW_DIGIT * byte.endswith(".")
        for byte in pattern.split()
    ]
    return bytes((len(places), *places, name | pace))


# Each row is a count, so many places, and a kind. The last is empty, and so fits anything.
_ROWS = b"".join(_encoded(*row) for row in [*_KINDS, ("", 0, Pace.ASIDE)])
SYSEX_KINDS = _ROWS + bytes(-len(_ROWS) % 4)  # in whole words
SYSEX_HEAD = 1 + max(len(pattern.split()) for pattern, _, _ in _KINDS)  # bytes that `classify` may read
