"""littlefs images laid out as MicroPython's rp2 port expects them."""

import posixpath
from collections.abc import Mapping

from littlefs import LittleFS, LittleFSError, UserContext

from picoreed_tools.errors import UserError

BLOCK_SIZE = 4096
PICO_OFFSET = 0xA0000  # From the start of flash.
PICO_BLOCKS = 352

_OLDEST_VERSION = 0x0002_0000  # Disk format 2.0, which every MicroPython release mounts.
_NEWEST_VERSION = 0  # For reading: a board upgrades the format when it first writes.


def build_image(files: Mapping[str, bytes], blocks: int = PICO_BLOCKS) -> bytes:
    """An image holding `files`, whose keys are paths such as "lib/voice.mpy". Folders are made as needed."""
    image = bytearray(b"\xff" * (blocks * BLOCK_SIZE))
    filesystem = _open(image, _OLDEST_VERSION)
    filesystem.format()
    filesystem.mount()
    for path, content in sorted(files.items()):
        try:
            if folder := posixpath.dirname(path).strip("/"):
                filesystem.makedirs(folder, exist_ok=True)
            with filesystem.open(path, "wb") as file:
                file.write(content)
        except (LittleFSError, OSError) as error:
            raise UserError(f"cannot store {path!r} in a filesystem of {len(image) // 1024} KiB: {error}") from None
    return bytes(image)


def read_image(image: bytes) -> dict[str, bytes]:
    """Every file in an image, by path."""
    filesystem = _open(bytearray(image), _NEWEST_VERSION)
    files = {}
    try:
        filesystem.mount()
        for folder, _, names in filesystem.walk("/"):
            for name in names:
                path = posixpath.join(folder, name).lstrip("/")
                with filesystem.open(path, "rb") as file:
                    files[path] = file.read()
    except LittleFSError as error:
        raise UserError(f"not a readable littlefs image: {error}") from None
    return files


def _open(image: bytearray, disk_version: int) -> LittleFS:
    return LittleFS(
        UserContext(buffer=image),
        mount=False,
        block_size=BLOCK_SIZE,
        block_count=len(image) // BLOCK_SIZE,
        read_size=32,
        prog_size=256,
        cache_size=1024,
        lookahead_size=32,
        disk_version=disk_version,
    )
