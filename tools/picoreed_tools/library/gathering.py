"""Finding the voices in files, folders and zip archives."""

import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from picoreed.memory.storing import pack_voice
from picoreed_tools.conversion.losses import LOSS
from picoreed_tools.errors import UserError, printable
from picoreed_tools.inputs import Input
from picoreed_tools.inputs.reader import MAX_MEBIBYTES, input_of, read_bytes
from picoreed_tools.inputs.text import as_text
from picoreed_tools.playlist import Source, read_source
from picoreed_tools.presets import banks as held_banks
from picoreed_tools.presets.reader import is_preset_text
from picoreed_tools.sysex import four_op, own, six_op
from picoreed_tools.sysex.framing import device
from picoreed_tools.sysex.relatives import unplayable
from picoreed_tools.sysex.voice_kinds import SIX_OP, VOICE_KINDS, VoiceKind

from .banks import Bank, name_after, voices_of

MAX_FILES = 10_000
MAX_TOTAL_MEBIBYTES = 256  # unpacked
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, NotImplementedError, RuntimeError, ValueError)


@dataclass
class Gathered:
    """Each thing comes with where it was found."""

    banks: list[tuple[str, Bank]] = field(default_factory=list)
    singles: list[tuple[str, bytes]] = field(default_factory=list)  # packed 4-operator voices
    six_op_singles: list[tuple[str, bytes]] = field(default_factory=list)  # packed
    mended: list[str] = field(default_factory=list)  # a line each: what was wrong in a file whose voices were taken
    left_out: list[str] = field(default_factory=list)  # a line each: what, and why
    takes_damaged: bool = False  # dumps whose data is all there, though their checksum or count is wrong

    def singles_of(self, kind: VoiceKind) -> list[tuple[str, bytes]]:
        return self.six_op_singles if kind is SIX_OP else self.singles


def is_zip(path: Path) -> bool:
    try:
        if not path.is_file():  # opening a pipe could wait for ever
            return False
        with path.open("rb") as file:
            return file.read(4) in _ZIP_SIGNATURES
    except (OSError, ValueError):
        return False


def gather(paths: Iterable[Path]) -> Gathered:
    """Raises UserError for a path that does not exist, and past the limits, before anything is read."""
    files = list(_files(paths))
    gathered = Gathered()
    for path, is_archive in files:
        if is_archive:
            _take_zip(gathered, path)
        else:
            take_file(gathered, path, str(path), path.stem)
    return gathered


def _is_hidden(parts: Iterable[str]) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in parts)


def _walk(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not _is_hidden([name]))
        base = Path(parent)
        yield from (base / name for name in sorted(names) if not _is_hidden([name]))


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    members = [each for each in archive.infolist() if not each.is_dir()]
    return sorted(
        (each for each in members if not _is_hidden(set(PurePosixPath(each.filename).parts) - {".."})),
        key=lambda each: each.filename,
    )


def _sizes(path: Path, is_archive: bool) -> list[int]:
    """Of what would be read."""
    try:
        if is_archive:
            with zipfile.ZipFile(path) as archive:
                return [each.file_size for each in _members(archive)]
        return [path.stat().st_size]
    except _ZIP_FAULTS:
        return [0]


def _files(paths: Iterable[Path]) -> Iterator[tuple[Path, bool]]:
    """Each with whether it is a zip archive."""
    count = total = 0
    for given in paths:
        if not os.path.exists(given):
            raise UserError(f"{given}: no such file or folder")
        for path in _walk(given) if given.is_dir() else [given]:
            is_archive = is_zip(path)
            sizes = _sizes(path, is_archive)
            count += len(sizes)
            total += sum(size for size in sizes if size <= MAX_MEBIBYTES << 20)
            if count > MAX_FILES or total > MAX_TOTAL_MEBIBYTES << 20:
                limit = f"{MAX_FILES:,} files" if count > MAX_FILES else f"{MAX_TOTAL_MEBIBYTES} MiB"
                raise UserError(f"{given}: takes this past the limit of {limit}; choose fewer at a time")
            yield path, is_archive


def _take_zip(gathered: Gathered, path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory(prefix="picoreed-") as folder:
            for member in _members(archive):
                name = PurePosixPath(member.filename.replace("\\", "/"))
                _take_member(gathered, archive, member, Path(folder, "member"), f"{path}/{name}", name.stem)
    except _ZIP_FAULTS:
        gathered.left_out.append(f"{path}: is a damaged zip archive")


def _take_member(
    gathered: Gathered, archive: zipfile.ZipFile, member: zipfile.ZipInfo, copy: Path, origin: str, stem: str
) -> None:
    """The member's own name is never used as a path."""
    if member.file_size > MAX_MEBIBYTES << 20:
        gathered.left_out.append(f"{origin}: is too large; the limit is {MAX_MEBIBYTES} MiB")
        return
    try:
        with archive.open(member) as file:
            data = file.read(member.file_size)
    except _ZIP_FAULTS:
        gathered.left_out.append(f"{origin}: is damaged, locked by a password, or packed in an unknown way")
        return
    if not _take_plain_bank(gathered, data, origin, stem):
        copy.write_bytes(data)
        _take_other(gathered, data, copy, origin, stem)


def take_file(gathered: Gathered, path: Path, origin: str, stem: str) -> None:
    """`origin` is what to call the file, and `stem` what to call its banks."""
    try:
        data = read_bytes(path)
    except UserError as error:
        _leave_out(gathered, origin, path, error)
        return
    if not _take_plain_bank(gathered, data, origin, stem):
        _take_other(gathered, data, path, origin, stem)


def _leave_out(gathered: Gathered, origin: str, blamed: Path, error: UserError) -> None:
    gathered.left_out.append(origin + str(error).removeprefix(printable(str(blamed))))


def _take_plain_bank(gathered: Gathered, data: bytes, origin: str, stem: str) -> bool:
    """Most files of a large collection are one faultless bank, which is far quicker to confirm than to find out."""
    for kind in VOICE_KINDS:
        voices = kind.bank.data(data)
        if len(voices) == kind.bank.size and voices.isascii() and data == kind.bank.message(voices, device(data)):
            gathered.banks.append((origin, Bank(name_after(stem), voices_of(voices), kind)))
            return True
    return False


def _take_other(gathered: Gathered, data: bytes, path: Path, origin: str, stem: str) -> None:
    """`path` is a file that holds `data`. A voice may be called after `origin`."""
    is_preset = as_text(data) and is_preset_text(path)
    name = path if is_preset else Path(origin)
    try:
        take_source(gathered, read_source(path) if is_preset else Source(name, input_of(data, name)), origin, stem)
    except UserError as error:
        _leave_out(gathered, origin, name, error)


def take_source(gathered: Gathered, source: Source, origin: str, stem: str) -> None:
    messages = list(source.sysex())
    has_voices = _take_four_op(gathered, source, origin, stem)
    for dump in own.banks_in(messages):
        gathered.banks.append((f"{origin}, library bank {dump.number}", Bank.of(dump, name_after(stem))))
        has_voices = True
    has_voices |= _take_six_op(gathered, messages, origin, stem)
    foreign = tuple(filter(None, map(unplayable, messages)))
    if not has_voices:
        gathered.left_out.append(f"{origin}: {foreign[0] if foreign else source.lack('holds no voice')}")
        return
    if held_banks.banks(source.holdings, "performance"):
        gathered.left_out.append(
            f"{origin}: its performances have no place in the library; load the file alone for those"
        )
    for warning in source.content.warnings if isinstance(source.content, Input) else ():
        if not warning.endswith(foreign):
            (gathered.left_out if warning.startswith(LOSS) else gathered.mended).append(f"{origin}: {warning}")


def _ending(index: int, count: int) -> str:
    """Of the name of one of a file's banks."""
    return f" {index + 1}" if count > 1 else ""


def _take_four_op(gathered: Gathered, source: Source, origin: str, stem: str) -> bool:
    """Whether there were any, sound or not."""
    holders = [each for each in held_banks.voice_holders(source.holdings) if not each.is_six_op]  # banks first
    bank_count = len(held_banks.banks(holders, "voice"))
    for index, held in enumerate(holders):
        ending = _ending(index, bank_count) if held.is_bank else ""
        place = origin + (ending and f", bank{ending}")
        if held.dump and gathered.takes_damaged and not held.is_sound:
            gathered.left_out.append(f"{place}: is opened, but its dump is damaged, so a voice may be wrong")
        if not (held.dump and (held.is_sound or gathered.takes_damaged)):
            cure = "`picoreed convert --repair` mends it" if held.dump else "it has lost or gained bytes"
            gathered.left_out.append(f"{place}: has a damaged dump; {cure}")
        elif held.is_bank:
            voices = voices_of(four_op.VMEM.data(held.dump.messages[four_op.VMEM]))
            gathered.banks.append((place, Bank(name_after(stem, ending), voices[: held.slots])))
        else:
            gathered.singles.append((place, bytes(pack_voice(held.dump.records()[0]))))
    return bool(holders)


def _take_six_op(gathered: Gathered, messages: list[bytes], origin: str, stem: str) -> bool:
    dumps, singles = six_op.banks_in(messages), six_op.voices_in(messages)
    for index, (voices, additions) in enumerate(dumps):
        ending = _ending(index, len(dumps))
        bank = Bank(name_after(stem, ending), voices_of(voices), SIX_OP, additions)
        gathered.banks.append((origin + (ending and f", bank{ending}"), bank))
    gathered.six_op_singles += [(origin, six_op.pack(voice)) for voice in singles]
    return bool(dumps or singles)
