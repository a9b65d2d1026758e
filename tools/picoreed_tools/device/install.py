"""Bringing a board's files up to date, so that it can be interrupted at any moment and simply run again.

The scripts that MicroPython runs at power-up leave first and arrive last, so a mixture of two builds is never started.
"""

from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable, Mapping

from picoreed_tools.build.firmware import DIGEST_DIGITS, MANIFEST, digest
from picoreed_tools.device.link import Link
from picoreed_tools.errors import UserError
from picoreed_tools.micropython_image import VERSION, download_url, target_named_in

CHUNK_BYTES = 1024  # a module that has been stopped may leave little heap
_PACKAGE = "picoreed/"
_NEW, _OLD = ".new", ".old"
_ARCHITECTURE_SHIFT, _ARM_THUMB = 10, range(4, 9)  # in sys.implementation._mpy
# Releases before 0.2 kept no manifest. These are their main.py, and the endings of what their builds made.
_EARLIER_DIGESTS = ("06be566d531b5b2e", "38ef5647e9ca45c7")
_EARLIER_ENDINGS = (".mpy", ".bin", "/names.txt")

_HELPERS = """
import binascii, hashlib, os
os.chdir('/')
def _digest(path, buffer=memoryview(bytearray(512))):
    digest = hashlib.sha256()
    with open(path, 'rb') as file:
        while size := file.readinto(buffer):
            digest.update(buffer[:size])
    return digest.digest().hex()
def _files(folder):
    for entry in os.ilistdir(folder or '/'):
        if entry[1] != 0x4000:
            yield folder + entry[0]
        else:
            yield from _files(folder + entry[0] + '/')
def _try(action, path):
    try:
        action(path)
    except OSError:
        pass
"""


def check_micropython(link: Link, target: str) -> None:
    link.run("import os, sys")
    version, machine, mpy = link.value(
        "(os.uname().release, os.uname().machine, getattr(sys.implementation, '_mpy', 0))"
    )
    if target_named_in(machine) != target:
        raise UserError(
            f"{link.port}: is a {machine}, but the board file's target is {target}; choose from `picoreed boards`"
        )
    if version != VERSION or mpy >> _ARCHITECTURE_SHIFT & 0xF not in _ARM_THUMB:
        raise UserError(
            f"{link.port}: has MicroPython {version}, and picoreed needs {VERSION} for Arm: plug the board in with "
            f"BOOTSEL held and copy {download_url(target)} to it, which keeps stored sounds, then flash again"
        )


class BoardFiles:
    """Paths have no leading slash."""

    def __init__(self, link: Link) -> None:
        self.link = link
        link.run(_HELPERS)

    def top(self) -> dict[str, bool]:
        """What the root holds, and whether each is a folder."""
        return dict(self.link.value("[(_entry[0], _entry[1] == 0x4000) for _entry in os.ilistdir('/')]"))

    def within(self, folder: str) -> list[str]:
        return self.link.run(f"for _path in _files({folder + '/'!r}): print(_path)").decode().splitlines()

    def digest(self, path: str) -> str:
        return str(self.link.value(f"_digest({path!r})")[:DIGEST_DIGITS])

    def read(self, path: str) -> bytes:
        lines = self.link.run(
            f"with open({path!r}, 'rb') as _file:\n"
            f"    while _chunk := _file.read({CHUNK_BYTES // 2}): print(binascii.b2a_base64(_chunk).decode(), end='')"
        )
        content = b"".join(map(b64decode, lines.split()))
        self._check(path, content)
        return content

    def write(self, path: str, content: bytes, progress: Callable[[int], object]) -> None:
        """It appears whole, or not at all."""
        self.link.run(f"_file = open({path + _NEW!r}, 'wb')")
        for start in range(0, len(content), CHUNK_BYTES):
            chunk = content[start : start + CHUNK_BYTES]
            self.link.run(f"_file.write(binascii.a2b_base64({b64encode(chunk)!r}))")
            progress(len(chunk))
        self.link.run("_file.close()")
        self._check(path + _NEW, content)
        self.link.run(f"os.rename({path + _NEW!r}, {path!r})")

    def _check(self, path: str, content: bytes) -> None:
        if self.digest(path) != digest(content):
            name = path.removesuffix(_NEW)
            raise UserError(f"{self.link.port}: {name} was damaged on the way; try again, or try another cable")


def is_earlier_product(path: str) -> bool:
    """Whether the build of a release before 0.2 made it. Nobody edits those."""
    return path.startswith(_PACKAGE) and path.endswith(_EARLIER_ENDINGS)


class Update:
    def __init__(self, board: BoardFiles, files: Mapping[str, bytes]) -> None:
        self._board, self._files = board, files
        top = board.top()
        self._present = {*top, *(board.within(_PACKAGE[:-1]) if _PACKAGE[:-1] in top else ())}
        ours = {name for name in self._present if name.startswith(_PACKAGE) or name.removesuffix(_NEW) in files}
        found = {name: board.digest(name) for name in sorted(ours) if not name.endswith(_OLD)}
        self.changed = [name for name in files if found.get(name) != digest(files[name])]
        self.stale = [name for name in found if name not in files]
        self._leaving = [name for name in (*self.changed, *self.stale) if name in found]
        if self._leaving or self.changed:  # then the scripts go too, for the while
            self._leaving += [name for name in files if _is_script(name) and name not in self.changed]
        self._arriving = [name for name in files if name in self.changed or name in self._leaving]
        self.bytes_to_copy = sum(len(files[name]) for name in self._arriving)

        installed = board.read(MANIFEST).decode(errors="replace").split() if MANIFEST in found else _EARLIER_DIGESTS
        known = {*installed, *map(digest, files.values())}
        self.kept_aside = {
            name: self._unused(name + _OLD)
            for name in self._leaving
            if found[name] not in known and name != MANIFEST and not name.endswith(_NEW)
            if MANIFEST in found or not is_earlier_product(name)
        }

    def apply(self, progress: Callable[[int], object]) -> None:
        """The manifest tells of the old files for as long as any is there."""
        run = self._board.link.run
        for name in sorted(self._leaving, key=lambda name: (name == MANIFEST, not _is_script(name), name != "main.py")):
            run(
                f"os.rename({name!r}, {self.kept_aside[name]!r})" if name in self.kept_aside else f"os.remove({name!r})"
            )
        # An empty folder would hide a module of the same name.
        run(f"for _folder in {sorted(_folders(self.stale), reverse=True)}: _try(os.rmdir, _folder)")
        run(f"for _folder in {sorted(_folders(self._arriving))}: _try(os.mkdir, _folder)")
        for name in sorted(self._arriving, key=lambda name: (name != MANIFEST, _is_script(name), name)):
            self._board.write(name, self._files[name], progress)

    def _unused(self, name: str) -> str:
        while name in self._present:
            name += _OLD
        return name


def _is_script(name: str) -> bool:
    return name.endswith(".py") and "/" not in name


def _folders(paths: Iterable[str]) -> set[str]:
    return {path.rsplit("/", depth + 1)[0] for path in paths for depth in range(path.count("/"))}
