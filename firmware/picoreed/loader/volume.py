"""The volume of stored sounds: a filesystem of its own, in flash that no UF2 of ours writes to."""

import os
from typing import Any

import vfs
from rp2 import Flash

from picoreed.loader.layout import FILE_SECTORS, RESERVED_FOLDER, SECTOR, UNUSED_SECTORS


def volume_flash() -> Any:
    """None where picoreed's files were copied onto a plain filesystem, whose files may lie anywhere."""
    if RESERVED_FOLDER not in os.listdir("/"):
        return None
    size = len(memoryview(Flash()))
    return Flash(start=FILE_SECTORS * SECTOR, len=size - (FILE_SECTORS + UNUSED_SECTORS) * SECTOR)


def open_volume(device: Any, **sizes: int) -> Any:
    """A new board's is made here."""
    try:
        return vfs.VfsLfs2(device, **sizes)
    except OSError:
        vfs.VfsLfs2.mkfs(device, **sizes)
        return vfs.VfsLfs2(device, **sizes)
