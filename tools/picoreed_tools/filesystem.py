"""littlefs images laid out as MicroPython's rp2 port expects them.

They are written here, because littlefs-python lacks wheels for new Pythons. The tests read them with the real library.
`picoreed.memory.littlefs_blocks` outlines the format.
"""

import posixpath
import struct
from collections.abc import Mapping
from zlib import crc32

from picoreed_tools.errors import UserError

BLOCK_SIZE = 4096
PICO_BLOCKS = 352

_VERSION = 0x0002_0001  # MicroPython's own. It would upgrade an older one at the first save, with more erases
_PAGE = 256  # bytes that flash is programmed in
_LONGEST_NAME, _LONGEST_FILE, _LONGEST_ATTRIBUTE = 255, 0x7FFFFFFF, 1022
_LONGEST_INLINE = BLOCK_SIZE // 8  # a file that is kept in its folder's block
_ENTRY_BYTES_A_PAIR = BLOCK_SIZE // 2  # the rest is for later commits
_ENTRY_BYTES_A_RESERVED_PAIR = BLOCK_SIZE - 2 * _PAGE  # which has none to come
_BLANK = b"\xff"
_ALL_ONES = 0xFFFFFFFF
_NO_ENTRY = 0x3FF
# Types of tag.
_FILE_NAME, _FOLDER_NAME, _SUPERBLOCK = 0x001, 0x002, 0x0FF
_FOLDER, _INLINE_FILE, _CHAINED_FILE = 0x200, 0x201, 0x202
_CRC, _CRC_OF_NEXT_PAGE = 0x500, 0x5FF
_NEXT_FOLDER, _REST_OF_FOLDER = 0x600, 0x601

_Entry = tuple[int, bytes, int, bytes]  # the type and data of the tag that names it, then of the one for its contents
_Tag = tuple[int, int, bytes]  # its type, the number of its entry, and its data


def build_image(files: Mapping[str, bytes], blocks: int = PICO_BLOCKS) -> bytes:
    used = build_blocks(files, blocks)
    return b"".join(used.get(number, _BLANK * BLOCK_SIZE) for number in range(blocks))


def build_blocks(files: Mapping[str, bytes], blocks: int, reserve: tuple[str, int] | None = None) -> dict[int, bytes]:
    """By number, each block that littlefs consults to find `files`, whose keys are paths such as "lib/voice.mpy".

    Blank ones are among them: a folder has two blocks, and an older filesystem's in place of the spare could win.

    `reserve` is a folder and a block. From that block on, each is the whole of one file in that folder. littlefs never
    looks inside such a file unless it is opened, so the blocks can be put to any other use.
    """
    reserved, room = reserve or (None, blocks)
    writer = _Writer(room)
    path = ""
    try:
        for number, block in enumerate(range(room, blocks)):
            writer.add(f"{reserved}/{number:03}", _FILE_NAME, _CHAINED_FILE, _words(block, BLOCK_SIZE))
        for path, content in sorted(files.items()):
            writer.add_file(path.lstrip("/"), content)
        writer.finish(_words(_VERSION, BLOCK_SIZE, blocks, _LONGEST_NAME, _LONGEST_FILE, _LONGEST_ATTRIBUTE), reserved)
    except ValueError as error:
        raise UserError(f"cannot store {path!r} in a filesystem of {room * BLOCK_SIZE // 1024} KiB: {error}") from None
    return writer.blocks


class _Writer:
    def __init__(self, room: int) -> None:
        self._room = room  # in blocks
        self.blocks: dict[int, bytes] = {}
        self._folders: dict[str, tuple[int, dict[bytes, _Entry]]] = {"": (self._take(2), {})}  # with its first block

    def _take(self, count: int) -> int:
        first = len(self.blocks)
        if first + count > self._room:
            raise ValueError("there is no room")
        self.blocks |= dict.fromkeys(range(first, first + count), _BLANK * BLOCK_SIZE)
        return first

    def add(self, path: str, name_type: int, contents_type: int, contents: bytes) -> None:
        folder, name = posixpath.dirname(path), posixpath.basename(path).encode()
        if folder not in self._folders:
            block = self._take(2)
            self.add(folder, _FOLDER_NAME, _FOLDER, _words(block, block + 1))
            self._folders[folder] = block, {}
        entries = self._folders[folder][1]
        if name in entries or not 0 < len(name) <= _LONGEST_NAME:
            raise ValueError("its name is taken or too long")
        entries[name] = name_type, name, contents_type, contents

    def add_file(self, path: str, content: bytes) -> None:
        if len(content) <= _LONGEST_INLINE:
            self.add(path, _FILE_NAME, _INLINE_FILE, content)
            return
        first = last = len(self.blocks)
        done = 0
        while done < len(content):
            last = self._take(1)
            index = last - first  # it points 1, 2, 4 ... blocks back, for as long as those divide its index
            pointers = _words(*(last - (1 << power) for power in range((index & -index).bit_length())))
            piece = content[done : done + BLOCK_SIZE - len(pointers)]
            self.blocks[last] = (pointers + piece).ljust(BLOCK_SIZE, _BLANK)
            done += len(piece)
        self.add(path, _FILE_NAME, _CHAINED_FILE, _words(last, len(content)))

    def finish(self, superblock: bytes, reserved: str | None) -> None:
        """Write the folders. All their pairs of blocks make one chain."""
        chain: list[tuple[int, int, list[_Entry]]] = []  # the type of tag that leads to a pair, its block and entries
        for path, (block, entries) in self._folders.items():
            chain.append((_NEXT_FOLDER, block, [] if path else [(_SUPERBLOCK, b"littlefs", _INLINE_FILE, superblock)]))
            most = _ENTRY_BYTES_A_RESERVED_PAIR if path == reserved else _ENTRY_BYTES_A_PAIR
            for name in sorted(entries, key=lambda name: name + _BLANK):  # littlefs puts "ab" before "a"
                if sum(8 + len(each[1] + each[3]) for each in (*chain[-1][2], entries[name])) > most:
                    chain.append((_REST_OF_FOLDER, self._take(2), []))
                chain[-1][2].append(entries[name])
        for place, (_, block, held) in enumerate(chain):
            tags: list[_Tag] = []
            for number, (name_type, name, contents_type, contents) in enumerate(held):
                tags += (name_type, number, name), (contents_type, number, contents)
            tags += [(link, _NO_ENTRY, _words(after, after + 1)) for link, after, _ in chain[place + 1 : place + 2]]
            self.blocks[block] = _commit(tags).ljust(BLOCK_SIZE, _BLANK)


def _commit(tags: list[_Tag]) -> bytes:
    """A block's first, up to its CRC. It vouches that the page after it is blank, so that littlefs may write on."""
    tags = [*tags, (_CRC_OF_NEXT_PAGE, _NO_ENTRY, _words(_PAGE, crc32(_BLANK * _PAGE) ^ _ALL_ONES))]
    size = 4 + sum(4 + len(data) for _, _, data in tags) + 8
    log, last = _words(1), _ALL_ONES  # its count of revisions
    for kind, number, data in (*tags, (_CRC, _NO_ENTRY, _BLANK * (4 + -size % _PAGE))):
        tag = kind << 20 | number << 10 | len(data)
        log += (tag ^ last).to_bytes(4, "big") + data
        last = tag
    return log[: size - 4] + _words(crc32(log[: size - 4]) ^ _ALL_ONES)


def _words(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}I", *values)


def read_image(image: bytes) -> dict[str, bytes]:
    """Every file in an image, by path. Only the emulator and the tests read one."""
    from littlefs import LittleFS, LittleFSError, UserContext

    flash = UserContext(buffer=bytearray(image))
    filesystem = LittleFS(flash, mount=False, block_size=BLOCK_SIZE, block_count=len(image) // BLOCK_SIZE)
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
