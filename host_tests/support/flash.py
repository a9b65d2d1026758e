"""A Pico's flash for unix MicroPython, with the littlefs settings of its rp2 port. CPython cannot import this."""

import vfs

BLOCK_SIZE = 4096
BLOCKS = 352
_BLOCK_COUNT, _BLOCK_SIZE, _ERASE = 4, 5, 6  # requests to `ioctl`
_PROGRAM_SIZE = 256


class Flash:
    """A subclass has `readblocks`, `writeblocks` and `erase`."""

    def ioctl(self, request, block):
        if request == _ERASE:
            self.erase(block)
        return BLOCKS if request == _BLOCK_COUNT else BLOCK_SIZE if request == _BLOCK_SIZE else 0

    def format(self):
        vfs.VfsLfs2.mkfs(self, progsize=_PROGRAM_SIZE)

    def mount(self, folder):
        vfs.mount(vfs.VfsLfs2(self, progsize=_PROGRAM_SIZE), folder)


class FileFlash(Flash):
    """An image file, and so outside the heap as a Pico's flash is."""

    def __init__(self, path):
        self._file = open(path, "r+b")  # noqa: SIM115

    def readblocks(self, block, buffer, offset):
        self._file.seek(block * BLOCK_SIZE + offset)
        self._file.readinto(buffer)

    def writeblocks(self, block, data, offset):
        self._file.seek(block * BLOCK_SIZE + offset)
        self._file.write(data)

    def erase(self, block):
        self._file.seek(block * BLOCK_SIZE)
        for _ in range(BLOCK_SIZE // 64):
            self._file.write(b"\xff" * 64)
