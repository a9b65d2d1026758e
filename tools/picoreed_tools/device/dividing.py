"""Dividing a board's one filesystem in two, for the files and for the stored sounds. That is done once.

All that the board holds is first saved on the computer. A note in the board's flash names that copy for as long as the
filesystems are being written, so after a power cut the work starts again from the copy.
"""

import io
import os
import zipfile
from base64 import b64encode
from collections.abc import Callable, Mapping
from pathlib import Path
from zlib import crc32

import platformdirs

from picoreed.loader.layout import FILE_SECTORS, RESERVED_FOLDER, SECTOR
from picoreed_tools.build.firmware import DIGEST_DIGITS, digest
from picoreed_tools.device.install import CHUNK_BYTES, BoardFiles, is_earlier_product
from picoreed_tools.errors import UserError
from picoreed_tools.flash_layout import Layout, split_sounds

_NOTE_SECTOR = -1  # the last of the code area, counted from the filesystem
_NOTE_END = b"DIVIDING"  # after the copy's digest, and so written after it
_PAGE = 256
_SUPERBLOCKS = (0, 1)  # without which MicroPython finds no filesystem

_HELPERS = """
import rp2, vfs
_flash = rp2.Flash()
def _crc(block, buffer=bytearray(512)):
    crc = 0
    for offset in range(0, 4096, 512):
        _flash.readblocks(block, buffer, offset)
        crc = binascii.crc32(buffer, crc)
    return crc
_note = bytearray(%d)
_flash.readblocks(%d, _note, 0)
""" % (DIGEST_DIGITS + len(_NOTE_END), _NOTE_SECTOR)  # noqa: UP031


class Division:
    def __init__(self, board: BoardFiles, layout: Layout) -> None:
        self._board, self._link, self._layout = board, board.link, layout
        self._link.run(_HELPERS)
        note = self._link.value("bytes(_note)")
        self._unfinished = note[:DIGEST_DIGITS].decode() if note.endswith(_NOTE_END) else None
        self.is_needed = bool(self._unfinished) or RESERVED_FOLDER not in board.top()
        self.copy: Path | None = None
        self._blocks: dict[int, bytes] = {}

    def prepare(self, firmware: Mapping[str, bytes]) -> int:
        """Changes nothing on the board. Returns how many bytes `apply` has to write."""
        files = self._read_copy(self._unfinished) if self._unfinished else self._read_board()
        sounds, others = split_sounds(files)
        try:
            self._layout.file_blocks(others | dict(firmware))
        except UserError:
            names = ", ".join(sorted(others.keys() - firmware.keys(), key=lambda name: -len(others[name]))[:3])
            raise UserError(f"{self._link.port}: has too many other files; move some off, such as {names}") from None
        try:
            self._blocks = self._layout.volume_blocks(sounds) if sounds else {}
        except UserError:
            raise UserError(f"{self._link.port}: holds too many sounds; back up, and remove some banks") from None
        self._blocks |= self._layout.file_blocks(others)
        if files and not self._unfinished:
            self._write_copy(files)
        return len(self._blocks) * SECTOR

    def apply(self, progress: Callable[[int], object]) -> None:
        if self.copy and not self._unfinished:
            self._write_block(_NOTE_SECTOR, self.copy.stem.encode() + _NOTE_END)
        self._link.run("vfs.umount('/')")
        for number in _SUPERBLOCKS:
            self._write_block(number, b"")
        for number in sorted(self._blocks, key=lambda number: (number in _SUPERBLOCKS, number < FILE_SECTORS)):
            self._write_block(number, self._blocks[number])
            progress(SECTOR)
        self._write_block(_NOTE_SECTOR, b"")
        self._link.run("vfs.mount(vfs.VfsLfs2(_flash, progsize=256), '/')\nos.chdir('/')")

    def _read_board(self) -> dict[str, bytes]:
        board = self._board
        paths = [
            path for name, is_folder in board.top().items() for path in (board.within(name) if is_folder else [name])
        ]
        return {path: board.read(path) for path in paths if not is_earlier_product(path)}

    def _write_copy(self, files: Mapping[str, bytes]) -> None:
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w") as zipped:
            for path, content in files.items():
                zipped.writestr(zipfile.ZipInfo(path), content)
        self.copy = _copy_path(digest(archive.getvalue()))
        try:
            self.copy.parent.mkdir(parents=True, exist_ok=True)
            with self.copy.open("wb") as file:
                file.write(archive.getvalue())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise UserError(f"{self.copy}: cannot be written: {error.strerror}") from None

    def _read_copy(self, name: str) -> dict[str, bytes]:
        self.copy = _copy_path(name)
        try:
            with zipfile.ZipFile(self.copy) as zipped:
                return {path: zipped.read(path) for path in zipped.namelist()}
        except (OSError, zipfile.BadZipFile):
            raise UserError(
                f"{self._link.port}: an update was cut short, and its sounds are on the computer that began it; "
                f"flash it there again, or bring that computer's {self.copy.name} to {self.copy.parent}"
            ) from None

    def _write_block(self, number: int, data: bytes) -> None:
        """Blank after `data`."""
        data, run = data.ljust(SECTOR, b"\xff"), self._link.run
        run(f"_flash.ioctl(6, {number})")
        end = -(-len(data.rstrip(b"\xff")) // _PAGE) * _PAGE
        for start in range(0, end, CHUNK_BYTES):
            chunk = b64encode(data[start : min(start + CHUNK_BYTES, end)])
            run(f"_flash.writeblocks({number}, binascii.a2b_base64({chunk!r}), {start})")
        if self._link.value(f"_crc({number})") != crc32(data):
            raise UserError(f"{self._link.port}: a block was damaged on the way; try again, or try another cable")


def _copy_path(name: str) -> Path:
    return platformdirs.user_data_path("picoreed") / "boards" / f"{name}.zip"
