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
