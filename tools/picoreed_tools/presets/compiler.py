"""Compile a folder of preset text into the files that `picoreed.memory.preset_format` describes."""

from collections.abc import Iterable
from pathlib import Path

from picoreed.memory import preset_format as files
from picoreed.memory.performance_format import BANK_PERFORMANCES, PROGRAMS
from picoreed_tools.errors import UserError, printable

from .forms import BUILT_IN_PERFORMANCE, BUILT_IN_VOICE, DRUM, Form, check_notes
from .slots import slot_name, slot_number
from .syntax import Mistake, Section, brief, read_sections, read_text, suggestion

_KITS = ("xg_keys", "gm2_keys")  # in the order of their key maps
_DRUM_KEYS = [str(files.FIRST_DRUM_KEY + index) for index in range(files.DRUM_KEYS)]
_NUMBERS = {
    "voice": range(files.PRESET_VOICES),
    "performance": range(BANK_PERFORMANCES, BANK_PERFORMANCES + files.PRESET_PERFORMANCES),
}
# Every slot of each kind, in the order of its file.
_SLOTS = {
    **{kind: [slot_name(number) for number in numbers] for kind, numbers in _NUMBERS.items()},
    "program": [str(program + 1) for program in range(PROGRAMS)],
    "panel": [f"{bank} {program + 1}" for bank, program in files.PANEL_VOICES],
    **dict.fromkeys(_KITS, _DRUM_KEYS),
}
_KINDS = ("voice", "performance", "program", "panel", "drum")


def compile_presets(folder: Path) -> dict[str, bytes]:
    """The contents of each preset file, by its name, from every *.txt under `folder`. Raises UserError."""
    library = _Library(folder)
    key_maps = bytes(library.drum_numbers.get((kit, key), files.NO_DRUM) for kit in _KITS for key in _DRUM_KEYS)
    return {
        files.VOICES_FILE: library.joined(BUILT_IN_VOICE, "voice"),
        files.PERFORMANCES_FILE: library.joined(BUILT_IN_PERFORMANCE, "performance"),
        files.PROGRAMS_FILE: library.joined(BUILT_IN_VOICE, "program") + library.joined(BUILT_IN_VOICE, "panel"),
        files.DRUMS_FILE: key_maps + b"".join(library.drums),
    }


def filled_slots(folder: Path) -> dict[str, list[str]]:
    """The slots that have a section, as the text spells them, under voice, performance, program, panel and each kit."""
    owners = _Library(folder).owners
    return {kind: [slot for slot in slots if (kind, slot) in owners] for kind, slots in _SLOTS.items()}


def parse_voice(text: str) -> bytes:
    """A packed built-in voice, from one section with or without its header."""
    sections = read_sections(text, "voice text", headless="voice")
    if len(sections) > 1 and not sections[0].entries:
        del sections[0]
    if len(sections) > 1:
        raise sections[1].error("this starts a second section; give one voice")
    return BUILT_IN_VOICE.compile(sections[0])


class _Library:
    def __init__(self, folder: Path) -> None:
        self.owners: dict[tuple[str, str], Section] = {}  # by kind and slot, as are the next two
        self.records: dict[tuple[str, str], bytes] = {}
        self.drum_numbers: dict[tuple[str, str], int] = {}
        self.drums: list[bytes] = []
        for section in _sections(folder):
            try:
                self._add(section)
            except Mistake as mistake:
                raise section.error(mistake) from None

    def joined(self, form: Form, kind: str) -> bytes:
        initial = form.pack(form.defaults)
        return b"".join(self.records.get((kind, slot), initial) for slot in _SLOTS[kind])

    def _add(self, section: Section) -> None:
        kind = section.kind
        if kind not in _KINDS:
            advice = suggestion(kind, _KINDS, f"use {', '.join(_KINDS)}")
            raise Mistake(f"built-in presets have no section '{brief(kind)}'; {advice}")
        if kind == "drum":
            self._add_drum(section)
            return
        slot = _slot(section)
        self._claim(kind, slot, section, section.line)
        self.records[kind, slot] = _performance(section) if kind == "performance" else BUILT_IN_VOICE.compile(section)

    def _add_drum(self, section: Section) -> None:
        if section.place:
            raise Mistake('a drum has no slot; write [drum "Name"], and give it xg_keys and gm2_keys')
        keys = [(kit, key, line) for kit in _KITS for _, text, line in section.take(kit) for key in _list(text)]
        if not keys:
            raise Mistake("no key plays this drum; add a line such as xg_keys = 36 or gm2_keys = 36")
        for kit, key, line in keys:
            if key not in _DRUM_KEYS:
                raise section.error(f"{kit} has '{brief(key)}'; use {_DRUM_KEYS[0]} to {_DRUM_KEYS[-1]}", line)
            self._claim(kit, key, section, line)
            self.drum_numbers[kit, key] = len(self.drums)
        self.drums.append(DRUM.compile(section))

    def _claim(self, kind: str, slot: str, section: Section, line: int) -> None:
        if owner := self.owners.get((kind, slot)):
            where = f"{owner.source}, line {owner.line}"
            raise section.error(f"{kind} {slot} is already filled by {where}; move or remove one of them", line)
        self.owners[kind, slot] = section


def _sections(folder: Path) -> Iterable[Section]:
    if not folder.is_dir():
        raise UserError(printable(f"{folder}: is not a folder of preset text"))
    for path in sorted(folder.rglob("*.[tT][xX][tT]"), key=Path.as_posix):
        if path.is_file() and not path.name.startswith("."):  # editors and macOS leave hidden twins
            yield from read_sections(read_text(path), str(path))


def _slot(section: Section) -> str:
    if section.kind in _NUMBERS:
        return slot_name(slot_number(section.place, _NUMBERS[section.kind]))
    slot = " ".join(word.lstrip("0") or "0" for word in section.place.split())
    if slot in _SLOTS[section.kind]:
        return slot
    if section.kind == "program":
        raise Mistake(f'write [program N "Name"], with N from 1 to {PROGRAMS}')
    raise Mistake(f'write [panel LSB PROGRAM "Name"], with one of {", ".join(_SLOTS["panel"])}')


def _performance(section: Section) -> bytes:
    form = BUILT_IN_PERFORMANCE
    values = form.complete(form.read(section))
    check_notes(values)
    return form.pack(values)


def _list(text: str) -> list[str]:
    return text.replace(",", " ").split()
