"""Writing results: whole files or none, never over another kind of file or the only copy of a sound."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from shutil import copy2, copyfileobj
from tempfile import gettempdir
from typing import Any, BinaryIO, NamedTuple

from picoreed_tools.errors import UserError, printable


class Kind(NamedTuple):
    name: str
    suffixes: str  # the usual one first
    signature: bytes | None = None  # a pattern for the start of such a file


WAV = Kind("a WAV file", ".wav .wave", rb"RIFF....WAVE")
FLAC = Kind("a FLAC file", ".flac", rb"fLaC")
UF2 = Kind("a UF2 file", ".uf2", rb"UF2\n")
PNG = Kind("a PNG picture", ".png", rb"\x89PNG")
SYSEX = Kind("binary SysEx", ".syx .sysex .raw", rb"\xf0[\x00-\x7f]")
PRESET_TEXT = Kind("preset text", ".txt .text .ini")
_KINDS = (
    *(WAV, FLAC, UF2, PNG, SYSEX, PRESET_TEXT),
    Kind("a MIDI file", ".mid .midi .smf .kar .rmi", rb"(?:.{128})?MThd|RIFF....RMID"),
    Kind("a Scala file", ".scl .kbm"),
    Kind(
        "another kind of recording",
        ".mp3 .ogg .oga .opus .aif .aiff .aifc .m4a .aac .wma .au .snd .caf .w64 .wv .ape .pcm .mp2 .mp4 .mov .webm",
        rb"ID3|OggS|FORM....AIF|....ftyp|\.snd|caff|\xff[\xf1-\xf3\xfa\xfb]",
    ),
    Kind("another kind of picture", ".jpg .jpeg .gif .bmp .svg .tif .tiff .webp .eps", rb"\xff\xd8\xff|GIF8"),
    Kind("an archive", ".zip .gz .tgz .bz2 .xz .7z .rar .tar", rb"PK\x03\x04|\x1f\x8b|7z\xbc\xaf|Rar!|\xfd7zXZ"),
    Kind("a document", ".pdf .doc .docx .odt .rtf .md .htm .html .csv .xls .xlsx", rb"%PDF-|\{\\rtf|\xd0\xcf\x11\xe0"),
    Kind("another format", ".json .toml .yaml .yml .xml .py .mpy .hex .elf .exe .sf2 .sfz .dls .tun", rb"\x7fELF|RIFF"),
)
_SIGNATURE_BYTES = 256


def audio_kind(target: Path) -> Kind:
    return FLAC if kind_by_name(target) is FLAC else WAV


def kind_by_name(path: Path) -> Kind | None:
    return next((kind for kind in _KINDS if path.suffix.lower() in kind.suffixes.split()), None)


def _kind_by_content(path: Path) -> Kind | None:
    from picoreed_tools.presets.reader import is_preset_text

    with path.open("rb") as file:
        start = file.read(_SIGNATURE_BYTES)
    found = next((kind for kind in _KINDS if kind.signature and re.match(kind.signature, start, re.DOTALL)), None)
    return found or (PRESET_TEXT if is_preset_text(path) else None)


def _check_kind(target: Path, kind: Kind) -> None:
    named = kind_by_name(target)
    if named not in (kind, None):
        fix = ".wav or .flac" if kind in (WAV, FLAC) else kind.suffixes.split()[0]
        raise UserError(f"{target}: the output is {kind.name}, which {target.suffix} is not for; end the name in {fix}")
    if target.is_file() and target.stat().st_size:
        held = _kind_by_content(target)
        is_damaged_one = not held and named and kind is not PRESET_TEXT  # a .txt file may hold anything
        if held is not kind and not is_damaged_one:
            what = f"{held.name}, not" if held else "not"
            raise UserError(f"{target}: exists and is {what} {kind.name}; choose another name, or delete it first")


def sync(path: Path) -> None:
    """Have a file, or a folder's list of names, reach the disk. Not every system can, and Windows not for a folder."""
    with suppress(OSError):
        handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _is_same(one: Path, other: Path) -> bool:
    return one.is_file() and one.read_bytes() == other.read_bytes()


def _keep_beside(path: Path) -> Path:
    """Copies it to NAME.bak, or NAME.2.bak and so on, unless one of those is a copy already."""
    names = (path.with_name(f"{path.name}{f'.{number}' * (number > 1)}.bak") for number in count(1))
    kept = next(name for name in names if not os.path.lexists(name) or _is_same(name, path))
    if not kept.exists():
        try:
            copy2(path, kept)
        except BaseException:
            kept.unlink(missing_ok=True)
            raise
        sync(kept)
    return kept


@contextmanager
def whole_file(target: Path, inputs: Iterable[Path] = (), kind: Kind | None = None) -> Iterator[BinaryIO]:
    """`target` appears, or is replaced, only if the block ends well, and its name and old content suit the new.

    Give `kind` to have an unsuitable target refused before the work is done, rather than after.
    Different sounds that were there are kept beside it.
    """
    final = Path(os.path.realpath(target))  # write through a link
    partial = final.parent / f".picoreed-{os.getpid()}-{final.name[:64]}.partial"
    try:
        if target.exists() and any(map(target.samefile, inputs)):
            raise UserError(f"{target}: is also the input; choose another name")
        if target.is_dir():
            raise UserError(f"{target}: is a folder; give a file name")
        if kind:
            _check_kind(target, kind)
        if target.exists() and not target.is_file():  # a device, such as /dev/null, must not be replaced
            partial = Path(gettempdir(), partial.name)
        with partial.open("wb") as file:
            yield file
        if not kind and (kind := _kind_by_content(partial)):
            _check_kind(target, kind)
        if target.exists() and not target.is_file():
            with partial.open("rb") as source, target.open("wb") as device:
                copyfileobj(source, device)
        elif kind in (SYSEX, PRESET_TEXT):
            sync(partial)
            if final.exists() and final.stat().st_size and not _is_same(final, partial):
                say(f"{target}: what it held is kept as {_keep_beside(final).name}")
            partial.replace(final)
            sync(final.parent)
        else:
            partial.replace(final)
    except OSError as error:
        raise UserError(f"{target}: cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def progress_bar(total: float, label: str) -> Any:
    """A tqdm that is silent unless standard error is a terminal."""
    from tqdm import tqdm

    layout = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
    return tqdm(total=total, desc=label, file=sys.stderr, disable=None, leave=False, bar_format=layout, delay=0.3)


def say(line: str) -> None:
    """A warning or a piece of advice."""
    print(printable(line), file=sys.stderr)


def is_stdout(*targets: Path | None) -> bool:
    """If so, nothing else may be printed there."""
    return any(target in (Path("/dev/stdout"), Path("/dev/fd/1")) for target in targets)
