"""The blocks that may be erased, held against littlefs itself."""

import random
from contextlib import suppress

import pytest
from littlefs import LittleFS, LittleFSError, UserContext

from picoreed.hw.flash import READ_SIZE, WRITE_SIZE
from picoreed.memory.littlefs_blocks import unneeded_blocks
from picoreed_tools.filesystem import BLOCK_SIZE, read_image
from support.long import LONG

BLOCKS = 96
SIZES = (0, 44, 284, 513, 3612, 4096, 4097, 4108, 8188, 8189, 12276, 12277, 30_000)


class Cuttable(UserContext):
    """Keeps what a power cut would leave half-way through each write."""

    def __init__(self):
        super().__init__(buffer=bytearray(b"\xff" * BLOCKS * BLOCK_SIZE))
        self.cuts = []

    def prog(self, cfg, block, off, data):
        super().prog(cfg, block, off, data[: len(data) // 2])
        self.cuts.append(bytes(self.buffer))
        return super().prog(cfg, block, off, data)


def mounted(flash, **options):
    sizes = {"read_size": READ_SIZE, "prog_size": WRITE_SIZE, "cache_size": 512, "lookahead_size": 32}
    return LittleFS(flash, block_size=BLOCK_SIZE, block_count=BLOCKS, **sizes, **options)


def unneeded(image):
    steps = unneeded_blocks(memoryview(image))
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def erased(image, blocks):
    image = bytearray(image)
    for block in blocks:
        image[block * BLOCK_SIZE : (block + 1) * BLOCK_SIZE] = b"\xff" * BLOCK_SIZE
    return image


def change(filesystem, rng):
    def path():
        return f"{rng.choice(['', 'a/', 'b/', 'a/c/'])}file{rng.randrange(14)}"

    with suppress(OSError, LittleFSError):  # no such file, or no room
        match rng.randrange(8):
            case 0:
                filesystem.makedirs(rng.choice(["a/c", "b"]), exist_ok=True)
            case 1:
                filesystem.remove(rng.choice([path(), "a/c", "b"]))
            case 2 | 3:
                filesystem.rename(path(), path())
            case _:
                with filesystem.open(path(), rng.choice(["wb", "wb", "ab"]), buffering=0) as file:
                    file.write(rng.randbytes(rng.choice(SIZES[: rng.choice([4, len(SIZES)])])))


@pytest.mark.parametrize("seed", range(40 if LONG else 1))
def test_erasing_them_loses_no_file_even_after_a_power_cut(seed):
    """Blocks wear out every few erases here, so that littlefs keeps moving its folders."""
    rng, flash = random.Random(seed), Cuttable()
    filesystem = mounted(flash, block_cycles=2)
    for _ in range(400):
        flash.cuts.clear()
        change(filesystem, rng)
        for image in (*rng.sample(flash.cuts, min(1, len(flash.cuts))), bytes(flash.buffer)):
            assert read_image(erased(image, unneeded(image))) == read_image(image)


def test_after_erasing_them_the_next_change_finds_only_blank_blocks():
    rng, flash, erases = random.Random(0), Cuttable(), []

    def erase(_cfg, block):
        erases.append(set(flash.buffer[block * BLOCK_SIZE : (block + 1) * BLOCK_SIZE]))
        return 0

    filesystem = mounted(flash)
    flash.erase = erase
    for _ in range(300):
        flash.buffer[:] = erased(flash.buffer, unneeded(flash.buffer))
        flash.cuts.clear()
        change(filesystem, rng)
    assert len(erases) > 100 and all(found == {0xFF} for found in erases)


@pytest.mark.parametrize("image", [b"\xff" * 16 * BLOCK_SIZE, random.Random(0).randbytes(16 * BLOCK_SIZE)], ids="12")
def test_where_there_is_no_filesystem_nothing_is_erased(image):
    assert unneeded(image) == []
