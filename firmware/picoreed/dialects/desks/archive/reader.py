"""The jobs that send a unit's records."""

from collections.abc import Callable, Iterator

from picoreed.dialects.desks.archive.records import checked_header, dump_length, read_chunks
from picoreed.dialects.desks.archive.shelf import PAGE_SIZE, Shelf
from picoreed.dialects.framing import DUMP_BODY, pause_after
from picoreed.faults import STORAGE
from picoreed.memory.store import HEADER_SIZE
from picoreed.midi.codes import Status
from picoreed.portable import const

_KEY_MASK = const(0xFFFFFF)


def answers(answer: "Callable[[int, int], Iterator[bytes | int]]", requests: list[int]) -> Iterator[bytes | int]:
    """Each is a key << 4 | device number. More may be added for as long as there are any."""
    pause = 0  # owed only if more follows, so that the job ends with its last byte
    while requests:
        for item in answer(requests[0] >> 4, requests[0] & 0x0F):
            if pause:
                yield pause
            pause = item if isinstance(item, int) else 0
            if not pause:
                yield item
        requests.pop(0)


def records(shelf: Shelf, ranked_keys: list[int], device: int | None) -> Iterator[bytes | int]:
    while ranked_keys:
        first = min(ranked_keys)  # MicroPython's sort is at its slowest on a list that is nearly in order
        ranked_keys.remove(first)
        first &= _KEY_MASK
        for key in range(first, first + PAGE_SIZE // shelf.slots.get(first >> 16, PAGE_SIZE)):
            yield from record(shelf, key, device)


def record(shelf: Shelf, key: int, device: int | None) -> Iterator[bytes | int]:
    """All of it or nothing, with the device number that it came with unless another is given."""
    yield 1  # notes get their turn between one look at the flash and the next
    if key >> 16 in shelf.slots:
        message = bytes(shelf.slot(key, False))
        if message[0] == Status.SYSEX:
            yield _addressed(message[: dump_length(message)], device)
            yield pause_after(dump_length(message))
            return
        if not message[0]:
            return
    name = shelf.file_of(key)
    try:
        file = open(shelf.module.store.folder + "/" + name, "rb")  # noqa: SIM115
    except OSError:
        return
    with file:
        size = file.seek(0, 2)
        file.seek(0)
        while checked_header(file):
            yield 1
            if file.tell() == size:
                break
        else:
            shelf.module.faults.report(STORAGE, "damaged memory: " + name)
            return
        file.seek(0)
        while file.read(HEADER_SIZE):
            start = file.read(DUMP_BODY)
            yield _addressed(start, device)
            yield from read_chunks(file, dump_length(start) - DUMP_BODY)
            yield pause_after(dump_length(start))


def _addressed(start: bytes, device: int | None) -> bytes:
    return start if device is None else start[:2] + bytes((device,)) + start[3:]
