"""What lies where in each board's flash, as `picoreed.loader.layout` draws it."""

from collections.abc import Mapping
from typing import NamedTuple

from picoreed.loader.layout import CODE_SECTORS, FILE_SECTORS, RESERVED_FOLDER, SECTOR, UNUSED_SECTORS
from picoreed_tools import filesystem

STATE = "state/"  # where the sounds' volume is mounted
_RESERVED = RESERVED_FOLDER + "/"
_VOLUME = slice(FILE_SECTORS * SECTOR, -UNUSED_SECTORS * SECTOR)


class Layout(NamedTuple):
    chip: str
    family: int  # of a UF2
    address: int  # of MicroPython's filesystem, which runs to the end of flash
    blocks: int

    @property
    def code_address(self) -> int:
        return self.address - CODE_SECTORS * SECTOR

    def file_blocks(self, files: Mapping[str, bytes]) -> dict[int, bytes]:
        """By number, those of a filesystem that has these files and keeps clear of the sounds' volume."""
        return filesystem.build_blocks(files, self.blocks, (RESERVED_FOLDER, FILE_SECTORS))

    def volume_blocks(self, files: Mapping[str, bytes]) -> dict[int, bytes]:
        """Likewise of a volume, for files whose paths begin with STATE."""
        within = {path.removeprefix(STATE): content for path, content in files.items()}
        blocks = filesystem.build_blocks(within, self.blocks - FILE_SECTORS - UNUSED_SECTORS)
        return {FILE_SECTORS + number: block for number, block in blocks.items()}


LAYOUTS = {
    "RPI_PICO": Layout("RP2040", 0xE48BFF56, 0x100A0000, 352),
    "RPI_PICO_W": Layout("RP2040", 0xE48BFF56, 0x1012C000, 212),
    "RPI_PICO2": Layout("RP2350", 0xE48BFF59, 0x10100000, 768),
}


def split_sounds(files: Mapping[str, bytes]) -> tuple[dict[str, bytes], dict[str, bytes]]:
    """Those of the sounds' volume, and the others."""
    sounds = {path: content for path, content in files.items() if path.startswith(STATE)}
    return sounds, {path: content for path, content in files.items() if path not in sounds}


def read_files(image: bytes) -> dict[str, bytes]:
    """All that a board would show, from the start of MicroPython's filesystem to the end of flash."""
    files = filesystem.read_image(image)
    shown = {path: content for path, content in files.items() if not path.startswith(_RESERVED)}
    if len(shown) < len(files) and b"littlefs" in image[_VOLUME][: 2 * SECTOR]:
        shown |= {STATE + path: content for path, content in filesystem.read_image(image[_VOLUME]).items()}
    return shown
