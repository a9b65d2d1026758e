"""Taking sounds from files, and giving them to files."""

import io
import json
import re
import tempfile
import time
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from picoreed.memory.performance_format import BANK_PERFORMANCES
from picoreed.memory.voice_format import BANK_VOICES
from picoreed_tools.advice import about_refusal
from picoreed_tools.client.line import one_change
from picoreed_tools.errors import UserError, printable
from picoreed_tools.library import gathering
from picoreed_tools.library.banks import Bank, name_after
from picoreed_tools.playlist import Source, read_source
from picoreed_tools.presets.writer import write_sections
from picoreed_tools.sysex import four_op, framing
from picoreed_tools.sysex.voice_kinds import FOUR_OP, VOICE_KINDS

from .actions import action
from .folders import Folder
from .records import BUFFERS
from .state import FILE, filled
from .station import Station

_MOST_BANKS = 1000
_MOST_LISTED = 100  # banks of one folder or archive; a larger one is only searched
_MOST_NOTES = 500
_NO_VOICE = ("holds no voice", "load the file alone for those")  # how such notes end


@dataclass
class Contents:
    banks: list[Bank] = field(default_factory=list)
    performances: list[bytes] = field(default_factory=list)
    sysex: list[bytes] = field(default_factory=list)  # all of it, unless it is an archive
    notes: list[str] = field(default_factory=list)  # a line for each thing that was wrong or left out
    folder: Folder | None = None  # in place of `banks`, if they are many


def read_file(path: Path, stem: str) -> Contents:
    """Or a folder, or a zip archive. Raises UserError."""
    found = Contents()
    if path.is_dir() or gathering.is_zip(path):
        gathered = gathering.gather([path])
        notes = gathered.left_out
        found.notes = (
            notes if notes or gathered.banks or any(map(gathered.singles_of, VOICE_KINDS)) else [f"{path}: is empty"]
        )
    else:
        gathered, source = gathering.Gathered(takes_damaged=True), read_source(path)
        gathering.take_source(gathered, source, str(path), stem)
        found.sysex, found.performances = list(source.sysex()), _performances_in(source)
        found.notes = [note for note in gathered.left_out if not (found.performances and note.endswith(_NO_VOICE))]
    found.notes += gathered.mended
    if len(found.notes) > _MOST_NOTES:
        found.notes[_MOST_NOTES:] = [f"{path}: has {len(found.notes) - _MOST_NOTES:,} more such notes"]
    found.banks = [bank for _, bank in gathered.banks]
    for kind in VOICE_KINDS:
        singles = tuple(voice for _, voice in gathered.singles_of(kind))
        starts = range(0, len(singles), BANK_VOICES)
        found.banks += [Bank(name_after(stem), singles[start : start + BANK_VOICES], kind) for start in starts]
    if len(found.banks) > _MOST_LISTED and not found.sysex:
        found.banks, found.folder = [], Folder(path, gathered)
    return found


def _performances_in(source: Source) -> list[bytes]:
    dumps = [held.dump for held in source.holdings if held.kind == "performance" and held.dump and held.is_sound]
    return [dump.memory.form.unpack(record) for dump in dumps for record in dump.records()][: 4 * BANK_PERFORMANCES]


def _is_bank(message: bytes) -> bool:
    return four_op.taken_block(message) is four_op.VMEM


def _has_same_voices(one: Bank, other: Bank) -> bool:
    return one._replace(name=other.name) == other


class Files:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._origins: dict[str, tuple[Bank, list[bytes]]] = {}  # a file's bank as it was opened, and its messages
        self._copies: dict[str, tuple[Bank, str]] = {}  # of those that were changed: as last kept, and the file's name
        self._gesture: object = None
        self.notes: list[str] = []  # about the files that were last opened
        self.sendable: tuple[str, list[bytes]] = ("", [])  # the last file's name, and its SysEx

    def open_upload(self, name: str, data: bytes, gesture: object) -> dict[str, Any]:
        """The files of one `gesture`, such as a folder's, share their notes and are one step to undo."""
        with tempfile.TemporaryDirectory(prefix="picoreed-") as folder:
            # A .tfi's voice is called after its file. The space keeps clear of Windows's device names.
            stem = " " + "".join(letter for letter in name_after(Path(name).stem) if letter.isalnum() or letter == " ")
            path = Path(folder, f"{stem}." + "".join(filter(str.isalnum, Path(name).suffix[:8])))
            path.write_bytes(data)
            try:
                found = read_file(path, Path(name).stem)
            except UserError as error:
                found = Contents(notes=[str(error)])
        found.notes = [note.replace(str(path), name).replace(printable(str(path)), name) for note in found.notes]
        return {"shelves": self.shelve(name, found, gesture)}

    def open_many(self, name: str, data: bytes) -> dict[str, Any]:
        """`data` is a line of JSON with each file's name and size, and then the files."""
        source = io.BytesIO(data)
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for member, size in json.loads(source.readline()):
                archive.writestr(member, source.read(size))
        return self.open_upload(name, packed.getvalue(), None)

    @action
    def close_folders(self) -> None:
        self._station.change("closing the folders", self._station.state._replace(folders=()))

    def shelve(self, name: str, found: Contents, gesture: object = None) -> list[str]:
        """Returns the shelves of its banks."""
        station, shelves = self._station, []
        state = station.state
        if sum(shelf.startswith(FILE) for shelf in state.banks) + len(found.banks) > _MOST_BANKS:
            found = Contents(notes=[f"{name}: would take the open banks past the limit of {_MOST_BANKS}"])
        for bank in found.banks:
            shelves.append(shelf := f"{FILE}{len(self._origins)}")
            voices = b"".join(bank.voices)
            own = [each for each in found.sysex if _is_bank(each) and four_op.VMEM.data(each).startswith(voices)]
            self._origins[shelf] = filled(bank), found.sysex if len(found.banks) == 1 else own[:1]
        banks = {**state.banks, **{shelf: self._origins[shelf][0] for shelf in shelves}}
        if found.performances:
            found.notes.append(f"{name}: its performances are at the end of the list under Performance")
        self.notes = [*(self.notes if gesture is not None and gesture == self._gesture else ()), *found.notes]
        self._gesture, self.sendable = gesture, (name, found.sysex)
        performances = (*state.file_performances, *found.performances)
        if found.folder:
            state = state._replace(folders=(*state.folders, found.folder))
            station.say(f"Search finds the {found.folder.collection.distinct_voices:,} voices of {name}, under Library")
        station.change(f"opening {name}", state._replace(banks=banks, file_performances=performances), gesture)
        return shelves

    @action
    def send_file(self) -> None:
        """All the SysEx of the last one opened, as `picoreed load` would."""
        station, (name, messages) = self._station, self.sendable
        if not messages:
            raise UserError("First open a file.")
        wire, refusals = station.wire, list[str]()

        def send() -> None:
            with wire.link.client() as client, one_change(client or wire):
                if client:
                    refusals.extend(cause for _, cause in client.load(messages).refusals)
                else:
                    wire.tell([wire.addressed(message) for message in messages])
            if not station.player.board:
                refusals.extend(station.player.faults())

        station.through_module(f"sending {name}", send)
        if refusals:
            raise UserError(f"Not all of {name} was taken: {about_refusal(refusals[0])}")
        self.sendable = "", []
        station.say(f"Sent {name} to {wire.link.name}")

    def keep_changed(self, folder: Path) -> None:
        """An opened file is never written to, so a bank of one that has been changed goes to a file of ours."""
        for shelf, (original, _) in self._origins.items():
            bank, (kept, name) = self._station.state.banks.get(shelf), self._copies.get(shelf, (original, ""))
            if not bank or _has_same_voices(bank, kept):
                continue
            stem = re.sub(r"[^\w -]", "_", bank.name)
            path = folder / (name or f"{time.strftime('%Y-%m-%d %H%M%S')} {shelf.removeprefix(FILE)} {stem}.syx")
            self._copies[shelf] = bank, path.name
            try:
                folder.mkdir(exist_ok=True)
                path.with_suffix(".new").write_bytes(b"".join(self._messages(shelf)))
                path.with_suffix(".new").replace(path)
            except OSError as error:
                self._station.say(f"{bank.name} could not be kept, so export it: {error.strerror}")
            else:
                if not name:
                    self._station.say(f"The file of {bank.name} stays as it was. Your changes are kept in {path}")

    def export(self, shelf: str, is_text: bool) -> bytes:
        """A bank; or, with "voice" or "performance", that."""
        station = self._station
        is_sound = shelf in BUFFERS
        messages = station.wire.whole(shelf, getattr(station.state.sound, shelf)) if is_sound else self._messages(shelf)
        return "\n".join(write_sections(messages)).encode() if is_text else b"".join(messages)

    def _messages(self, shelf: str) -> list[bytes]:
        """A file's bank goes back as it came, with whatever came with it, as far as it has not been changed."""
        bank, (original, messages) = self._station.state.bank(shelf), self._origins.get(shelf, (Bank("", ()), []))
        if messages and _has_same_voices(bank, original):
            return messages
        dump = next(filter(_is_bank, messages), None)
        if not dump or bank.kind is not FOUR_OP:
            return bank.messages()
        return [four_op.VMEM.message(bank.data, framing.device(each)) if each is dump else each for each in messages]
