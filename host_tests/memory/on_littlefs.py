"""Runs on unix MicroPython: the store on real littlefs. Arguments name an experiment; prints its results as JSON."""

import json
import os
import sys

import vfs

from picoreed.faults import Faults, Refused
from picoreed.memory.library import Library, pieces_of
from picoreed.memory.store import Store
from support.flash import BLOCK_SIZE, BLOCKS, Flash

ERASED = b"\xff" * BLOCK_SIZE
PAGE = 256
READ_SIZE, WRITE_SIZE = 128, 32  # as in picoreed/hw/flash.py
# Files of two blocks, of one, and small enough for littlefs to keep in their folder; and one in a folder of its own.
SIZES = {"voices": 4096, "performances": 3232, "programs": 256, "setup": 16, "01v/edit": 1161}


class RamFlash(Flash):
    """If `cuts` is a list, it gathers what a power cut would leave during and after each erase or page program."""

    def __init__(self, blocks):
        self.blocks = blocks
        self.cuts = None

    def format(self):
        vfs.VfsLfs2.mkfs(self, readsize=READ_SIZE, progsize=WRITE_SIZE)

    def mount(self, folder):
        """As on a board, the state folder is a volume of its own."""
        vfs.mount(vfs.VfsLfs2(self, readsize=READ_SIZE, progsize=WRITE_SIZE), folder)

    def readblocks(self, block, buffer, offset):
        buffer[:] = memoryview(self.blocks.get(block, ERASED))[offset : offset + len(buffer)]

    def writeblocks(self, block, data, offset):
        for start in range(0, len(data), PAGE):
            page = bytes(data[start : start + PAGE])
            assert self.blocks[block][offset + start :][: len(page)] == ERASED[: len(page)]
            self._step("program", block, offset + start, page)

    def erase(self, block):
        self._step("erase", block, 0, ERASED)

    def _step(self, kind, block, offset, data):
        old = self.blocks.get(block, ERASED)
        torn = () if self.cuts is None else (len(data) // 16, len(data) // 2)  # a commit may be less than half a page
        for length in torn + (len(data),):  # noqa: RUF005
            self.blocks[block] = old[:offset] + data[:length] + old[offset + length :]
            if torn:
                self.cuts.append((kind, self.blocks.copy()))


def contents(name, generation):
    """Generation 0 is the factory's."""
    return (bytes((generation & 255, generation >> 8)) + bytes(range(generation % 7, 250)) * 17)[: SIZES[name]]


class Memories:
    def __init__(self, root):
        self.faults = []
        problems = Faults()
        problems.listeners.append(self.faults.append)
        self.store = Store(root, problems)
        self.buffers = {name: bytearray(size) for name, size in SIZES.items()}
        for name, buffer in self.buffers.items():
            self.store.keep(name, buffer, lambda name=name: self._fill(name, 0))

    def _fill(self, name, generation):
        self.buffers[name][:] = contents(name, generation)

    def save(self, name, generation):
        if name != "setup":  # which stands for those that have no history
            self.store.replacing(name)
        self._fill(name, generation)
        self.store.unsaved.add(name)
        return self.store.flush()

    def generations(self):
        """None for a memory that is not wholly of any."""
        claimed = {name: buffer[0] | buffer[1] << 8 for name, buffer in self.buffers.items()}
        return {name: each if self.buffers[name] == contents(name, each) else None for name, each in claimed.items()}


def new_flash():
    flash = RamFlash({})
    flash.format()
    flash.mount("/flash")
    return flash


def boot_after(blocks, name):
    """What the next boot finds, and whether it can save again."""
    RamFlash(blocks).mount("/cut")
    memories = Memories("/cut")
    found = memories.generations()
    memories.save(name, 9999)
    later = Memories("/cut")
    vfs.umount("/cut")
    return {"found": found, "saved_again": later.generations()[name] == 9999, "faults": memories.faults + later.faults}


def power_cuts(rounds):
    """One save at a time, for the heap has no room for all their results."""
    flash = new_flash()
    memories = Memories("/flash")
    for generation in range(1, int(rounds) + 1):
        for name in SIZES:
            flash.cuts, before = [], memories.generations()
            memories.save(name, generation)
            boots = [dict(boot_after(blocks, name), step=kind) for kind, blocks in flash.cuts]
            yield {"name": name, "before": before, "boots": boots}


def library_at(root):
    return Library(Store(root, Faults()))


def banks_after(blocks):
    """The name of each that is sound, and the first byte of its voices."""
    RamFlash(blocks).mount("/cut")
    library = library_at("/cut")
    numbers = [number for number, is_there in enumerate(library.banks()) if is_there]
    found = [[n, library.is_sound(n) and library.name(n).decode(), next(iter(library.voices(n)))[0]] for n in numbers]
    vfs.umount("/cut")
    return found


def library_cuts():
    flash, library, changes = new_flash(), library_at("/flash"), []
    for change in (
        lambda: library.write(1, b"First           ", pieces_of(memoryview(b"\1" * 4096))),
        lambda: library.write(2, b"Second          ", pieces_of(memoryview(b"\2" * 4096))),
        lambda: library.write(1, b"Replaced        ", pieces_of(memoryview(b"\3" * 4096))),
        lambda: library.put_voice(2, 0, b"\4" * 128),
        lambda: library.rewrite(2, b"Renamed         ", b""),
        lambda: library.remove(1),
    ):
        flash.cuts, before = [], banks_after(flash.blocks.copy())
        change()
        changes.append([before] + [banks_after(blocks) for _, blocks in flash.cuts])
    return changes


def recoverable(blocks):
    """The generation of the voices at the next boot, and those that undoing each entry brings back."""
    RamFlash(blocks).mount("/cut")
    memories = Memories("/cut")
    found = [memories.generations()["voices"]]
    for entry, _, _ in memories.store.history.contents():
        memories.store.undo(entry)
        found.append(memories.generations()["voices"])
    vfs.umount("/cut")
    return found


def history_cuts():
    """In a save, in its undo, and in an undo back to the factory's."""
    flash, memories, changes = new_flash(), Memories("/flash"), []
    memories.save("voices", 1)
    for change in (lambda: memories.save("voices", 2), lambda: memories.store.undo(2), lambda: memories.store.undo(1)):
        flash.cuts = []
        change()
        changes.append([recoverable(blocks) for _, blocks in flash.cuts])
    return changes


def giving_way():
    """The voices are replaced again and again, and the library is then filled."""
    new_flash()
    with open("/flash/ballast", "wb") as file:
        file.write(bytes((BLOCKS - 70) * BLOCK_SIZE))
    memories = Memories("/flash")
    memories.save("voices", 1)
    library, room, banks = Library(memories.store), memories.store.free_blocks(), 0
    saved = all(memories.save("voices", generation) for generation in range(2, 41))
    kept = len(memories.store.history.contents())
    try:
        while library.write(banks + 1, b"Bank            ", pieces_of(memoryview(b"\1" * 4096))):
            banks += 1
    except Refused:
        pass
    saved = saved and all(memories.save("voices", generation) for generation in range(41, 61))
    result = {"saved": saved, "faults": memories.faults, "kept": kept, "room": room, "banks": banks}
    result["kept_when_full"] = len(memories.store.history.contents())
    memories.store.undo(memories.store.history.contents()[0][0])
    result["undone"] = Memories("/flash").generations()["voices"]
    return result


def full(free_blocks):
    new_flash()
    memories = Memories("/flash")
    memories.save("voices", 1)
    with open("/flash/ballast", "wb") as file:
        for _ in range(os.statvfs("/flash")[3] - 5):
            file.write(bytes(BLOCK_SIZE))
    try:
        for number in range(BLOCKS):
            with open(f"/flash/{number}", "wb") as file:
                file.write(bytes(BLOCK_SIZE // 2))
    except OSError:
        for number in range(int(free_blocks)):
            os.remove(f"/flash/{number}")
    result = {
        "saved": memories.save("voices", 2),
        "faults": memories.faults[:],
        "files": [name for name in os.listdir("/flash") if name.startswith("voices")],
    }
    result["playing"], result["found"] = memories.generations()["voices"], Memories("/flash").generations()["voices"]
    os.remove("/flash/ballast")
    memories.save("voices", 2)
    result["found_once_there_is_room"] = Memories("/flash").generations()["voices"]
    return result


if __name__ == "__main__":
    results = globals()[sys.argv[1]](*sys.argv[2:])
    for result in results if hasattr(results, "send") else (results,):
        print(json.dumps(result))
