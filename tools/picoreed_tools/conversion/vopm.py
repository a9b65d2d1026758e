"""The text banks of VOPM and MiOPMdrv (.opm): a line that names each voice, then lines of a YM2151's registers."""

import re

from .chip import SILENT, ChipLfo, ChipOperator, ChipVoice, Unreadable, signed_detune

_OPERATOR = {
    **{"AR": 31, "D1R": 31, "D2R": 31, "RR": 15, "D1L": 15, "TL": 127},
    **{"KS": 3, "MUL": 15, "DT1": 7, "DT2": 3, "AMS-EN": 255},
}
_KEY_BITS = {"M1": 8, "M2": 32, "C1": 16, "C2": 64}  # in SLOT; and the order of the registers
# The greatest value of each number of each line.
_LINES = {
    "LFO": {"LFRQ": 255, "AMD": 127, "PMD": 127, "WF": 3, "NFRQ": 31},
    "CH": {"PAN": 255, "FL": 7, "CON": 7, "AMS": 3, "PMS": 7, "SLOT": 127, "NE": 255},
    **dict.fromkeys(_KEY_BITS, _OPERATOR),
}
_CENTRED = (64, 192)  # VOPM's pan, and the chip's own two bits
_UNUSED = "no Name"  # VOPM saves all 128 slots
_UNTOUCHED = dict(zip(_OPERATOR, (31, 0, 0, 4, 0, 0, 0, 1, 0, 0, 0), strict=True))

_TITLE = re.compile(r"^[ \t]*+@:[ \t]*+\d*+(.*)", re.MULTILINE)
_LINE = re.compile(rf"^[ \t]*+({'|'.join(_LINES)})[ \t]*+:(.*?)(?://.*)?$", re.MULTILINE | re.IGNORECASE)
_NUMBER = re.compile(r"[0-9]{1,9}")

Lines = dict[str, dict[str, int]]


def is_bank(text: str) -> bool:
    return "@:" in text and bool(_TITLE.search(text) and _LINE.search(text))


def count_voices(text: str) -> int:
    return sum(1 for _ in _TITLE.finditer(text))


def read(text: str, name: str) -> list[tuple[int, ChipVoice | None]]:
    """Each voice after its place in the text, or None for an unused slot. `name` is for voices that have none."""
    titles = list(_TITLE.finditer(text))
    voices = []
    for title, end in zip(titles, [*(title.start() for title in titles[1:]), len(text)], strict=True):
        lines = {line[1].upper(): _values(text, line) for line in _LINE.finditer(text, title.end(), end)}
        if lacking := [key for key in _LINES if key not in lines and key != "LFO"]:
            raise Unreadable(f"line {_line_number(text, title)}: this VOPM voice has no {lacking[0]} line")
        is_unused = title[1].strip() == _UNUSED and all(lines[key] == _UNTOUCHED for key in _KEY_BITS)
        voices.append((title.start(), None if is_unused else _voice(title[1].strip() or name, lines)))
    while voices and not voices[-1][1]:
        voices.pop()
    if not voices:
        raise Unreadable("is a VOPM bank whose slots are all unused")
    return voices


def _line_number(text: str, match: re.Match[str]) -> int:
    return text.count("\n", 0, match.start()) + 1


def _values(text: str, line: re.Match[str]) -> dict[str, int]:
    layout, words = _LINES[line[1].upper()], line[2].replace(",", " ").split()
    if len(words) < len(layout) or not all(map(_NUMBER.fullmatch, words[: len(layout)])):
        raise Unreadable(f"line {_line_number(text, line)}: {line[1]} needs {len(layout)} numbers: {' '.join(layout)}")
    return {name: min(int(word), high) for (name, high), word in zip(layout.items(), words, strict=False)}


def _voice(name: str, lines: Lines) -> ChipVoice:
    channel, lfo = lines["CH"], lines.get("LFO")
    slots = channel["SLOT"] << 3 if channel["SLOT"] & 7 and channel["SLOT"] < 16 else channel["SLOT"]  # some save 15
    losses = ["the noise of operator 1, and plays a sine"] * bool(channel["NE"])
    losses += ["the pan"] * (channel["PAN"] not in _CENTRED)
    return ChipVoice(
        name,
        channel["CON"],
        channel["FL"],
        [_operator(lines[key], bool(slots & bit)) for key, bit in _KEY_BITS.items()],
        channel["PMS"],
        channel["AMS"],
        ChipLfo(lfo["LFRQ"], lfo["WF"], lfo["PMD"], lfo["AMD"]) if lfo else None,
        losses=losses,
    )


def _operator(line: dict[str, int], is_on: bool) -> ChipOperator:
    return ChipOperator(
        attenuation=line["TL"] if is_on else SILENT,
        multiple=line["MUL"],
        detune=signed_detune(line["DT1"]),
        attack=line["AR"],
        decay1=line["D1R"],
        sustain=line["D1L"],
        decay2=line["D2R"],
        release=line["RR"],
        rate_scaling=line["KS"],
        family=line["DT2"],
        tremolo=int(line["AMS-EN"] > 0),
    )
