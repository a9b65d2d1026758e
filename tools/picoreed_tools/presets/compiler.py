"""Compile a folder of preset text into the files that `picoreed.memory.preset_format` describes."""

from collections.abc import Iterable
from pathlib import Path

from picoreed.memory import preset_format as files
from picoreed.memory.performance_format import BANK_PERFORMANCES, PROGRAMS
from picoreed.memory.voice_format import BANK_VOICES
from picoreed_tools.errors import UserError, printable

from .forms import BUILT_IN_PERFORMANCE, BUILT_IN_SIX_OP, BUILT_IN_VOICE, DRUM, Form, check_notes
from .kits import compile_kits
from .slots import slot_name, slot_number, voice_number
from .syntax import DX7_VOICE, Mistake, Section, brief, read_sections, read_text, suggestion
from .variations import NO_SECOND, Variations, compile_second

_KITS = ("xg_keys", "gm2_keys")  # in the order of their key maps
_DRUM_KEYS = [str(files.FIRST_DRUM_KEY + index) for index in range(files.DRUM_KEYS)]
_NUMBERS = {
    "voice": range(files.PRESET_VOICES),
    "performance": range(BANK_PERFORMANCES, BANK_PERFORMANCES + files.PRESET_PERFORMANCES),
}
# Every slot of each kind, in the order of its file.
_SLOTS = {
    **{kind: [slot_name(number) for number in numbers] for kind, numbers in _NUMBERS.items()},
    DX7_VOICE: [str(number + 1) for number in range(BANK_VOICES)],
    "program": [str(program + 1) for program in range(PROGRAMS)],
    "panel": [f"{bank} {program + 1}" for bank, program in files.PANEL_VOICES],
    **dict.fromkeys(_KITS, _DRUM_KEYS),
}
_PROGRAM_SLOTS = [(kind, slot) for kind in ("program", "panel") for slot in _SLOTS[kind]]  # by record
_KINDS = ("voice", DX7_VOICE, "performance", "program", "panel", "variation", "layer", "split", "drum", "kit")


def compile_presets(folder: Path) -> dict[str, bytes]:
    """The contents of each preset file, by its name, from every *.txt under `folder`. Raises UserError."""
    library = _Library(folder)
    key_maps = bytes(library.drum_numbers.get((kit, key), files.NO_DRUM) for kit in _KITS for key in _DRUM_KEYS)
    return {
        files.VOICES_FILE: library.joined(BUILT_IN_VOICE, "voice"),
        files.PERFORMANCES_FILE: library.joined(BUILT_IN_PERFORMANCE, "performance"),
        files.SIX_OP_FILE: library.joined(BUILT_IN_SIX_OP, DX7_VOICE),
        files.PROGRAMS_FILE: library.joined(BUILT_IN_VOICE, "program") + library.joined(BUILT_IN_VOICE, "panel"),
        files.DRUMS_FILE: key_maps + b"".join(library.drums),
        files.SECONDS_FILE: b"".join(library.seconds.get(record, NO_SECOND) for record in range(library.record_count)),
        files.VARIATIONS_FILE: library.variations.compiled(),
        files.KITS_FILE: library.kits,
    }


def filled_slots(folder: Path) -> dict[str, list[str]]:
    """The slots that have a section, as the text spells them, by the kind of section, and for each kit."""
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
        self.variations = Variations(len(_PROGRAM_SLOTS))
        self.seconds: dict[int, bytes] = {}  # by record
        self._record: int | None = None  # of the last section, if that may have a second voice
        self._drum_names: list[str] = []
        sections = list(_sections(folder))
        self._kit_text = "\n".join(text for each in sections if each.kind == "kit" for _, text, _ in each.entries)
        for section in sections:
            try:
                self._add(section)
            except Mistake as mistake:
                raise section.error(mistake) from None
        self.kits = compile_kits([each for each in sections if each.kind == "kit"], self._drum_names)

    @property
    def record_count(self) -> int:
        return len(_PROGRAM_SLOTS) + len(self.variations.voices)

    def joined(self, form: Form, kind: str) -> bytes:
        initial = form.pack(form.defaults)
        return b"".join(self.records.get((kind, slot), initial) for slot in _SLOTS[kind])

    def _add(self, section: Section) -> None:
        kind = section.kind
        if kind not in _KINDS:
            advice = suggestion(kind, _KINDS, f"use {', '.join(_KINDS)}")
            raise Mistake(f"built-in presets have no section '{brief(kind)}'; {advice}")
        record, self._record = self._record, None
        if kind in ("layer", "split"):
            if record is None:
                raise Mistake("put this straight after a program, a panel voice or a variation; each may have one")
            self.seconds[record] = compile_second(section)
        elif kind == "variation":
            self._record = self.record_count
            if self._record == files.MOST_PROGRAMS:
                raise Mistake(f"there is room for {len(self.variations.voices)} variations")
            self.variations.add(section, int(_slot(section)) - 1)
        elif kind == "drum":
            self._add_drum(section)
        elif kind != "kit":
            self._add_voice_or_performance(section)

    def _add_voice_or_performance(self, section: Section) -> None:
        kind, slot = section.kind, _slot(section)
        if (kind, slot) in _PROGRAM_SLOTS:
            self._record = _PROGRAM_SLOTS.index((kind, slot))
        self._claim(kind, slot, section, section.line)
        form = BUILT_IN_SIX_OP if kind == DX7_VOICE else BUILT_IN_VOICE
        self.records[kind, slot] = _performance(section) if kind == "performance" else form.compile(section)

    def _add_drum(self, section: Section) -> None:
        if section.place:
            raise Mistake('a drum has no slot; write [drum "Name"], and give it xg_keys and gm2_keys')
        keys = [(kit, key, line) for kit in _KITS for _, text, line in section.take(kit) for key in _list(text)]
        name = next((text.strip('"').rstrip() for key, text, _ in section.entries if key == "name"), "")
        if not keys and not (name and f'"{name}"' in self._kit_text):
            raise Mistake("no key plays this drum; add a line such as xg_keys = 36 or gm2_keys = 36")
        for kit, key, line in keys:
            if key not in _DRUM_KEYS:
                raise section.error(f"{kit} has '{brief(key)}'; use {_DRUM_KEYS[0]} to {_DRUM_KEYS[-1]}", line)
            self._claim(kit, key, section, line)
            self.drum_numbers[kit, key] = len(self.drums)
        self._drum_names.append(name)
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
    if section.kind == DX7_VOICE:
        return str(voice_number(section.place) + 1)
    slot = " ".join(word.lstrip("0") or "0" for word in section.place.split())
    if slot in _SLOTS["panel" if section.kind == "panel" else "program"]:
        return slot
    if section.kind != "panel":
        raise Mistake(f'write [{section.kind} N "Name"], with N from 1 to {PROGRAMS}')
    raise Mistake(f'write [panel LSB PROGRAM "Name"], with one of {", ".join(_SLOTS["panel"])}')


def _performance(section: Section) -> bytes:
    form = BUILT_IN_PERFORMANCE
    values = form.complete(form.read(section))
    check_notes(values)
    return form.pack(values)


def _list(text: str) -> list[str]:
    return text.replace(",", " ").split()
