"""Putting files in an emulated Pico's flash."""

from collections.abc import Callable, Mapping
from hashlib import sha256

from picoreed.loader.layout import CODE_FILE, FLASH_ADDRESS, SECTOR
from picoreed_tools import filesystem
from picoreed_tools.caching import cached
from picoreed_tools.flash_layout import LAYOUTS, split_sounds

_PICO = LAYOUTS["RPI_PICO"]
FILESYSTEM = _PICO.address - FLASH_ADDRESS
_CODE = slice(_PICO.code_address - FLASH_ADDRESS, FILESYSTEM)


def install(flash: bytearray, files: Mapping[str, bytes], start_once: Callable[[bytes], bytes]) -> None:
    """picoreed's own are laid out as on a board that has started before, which spares each boot the first one's work.

    `start_once` is given the flash of a board that has not, and returns it once boot.py has run.
    """
    if CODE_FILE not in files:
        flash[FILESYSTEM:] = filesystem.build_image(files)
        return
    sounds, others = split_sounds(files)
    _lay_out(flash, _PICO.file_blocks(others) | _PICO.volume_blocks(sounds))
    deciding = [content for path, content in sorted(others.items()) if path.endswith((CODE_FILE, ".mpy", "boot.py"))]
    key = sha256(b"".join([flash[: _CODE.start], *deciding])).hexdigest()[:32]

    def first_start() -> bytes:
        return start_once(bytes(flash))[_CODE]

    flash[_CODE] = cached("code-area", key, first_start)


def _lay_out(flash: bytearray, blocks: Mapping[int, bytes]) -> None:
    flash[FILESYSTEM:] = b"".join(blocks.get(number, b"\xff" * SECTOR) for number in range(_PICO.blocks))
