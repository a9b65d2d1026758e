"""The module that a command is for: a board, or a state folder. And its library."""

import argparse
from base64 import b64encode
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from picoreed.memory.settings_format import WT11_MODE
from picoreed.service.backup import Backup
from picoreed.service.loading import Service
from picoreed_tools.advice import about_refusal
from picoreed_tools.device import memories
from picoreed_tools.errors import UserError
from picoreed_tools.inputs.wire import whole_messages
from picoreed_tools.library.remote import Library

PROTECTED = "switch it off on the panel, or load a text file that holds F0 43 10 10 77 03 00 F7, then try again"


class Folder:
    """The firmware on this computer, with a folder for its flash."""

    def __init__(self, path: Path) -> None:
        from picoreed_tools.engine.host import Host

        self.port = str(path)
        self.host = Host(WT11_MODE, path)
        self._service = Service(self.host.module)
        self._checked: tuple[int, list[str]] = (0, [])

    def load(self, piece: bytes) -> Any:
        with self.host.running():
            return self._service.load(b64encode(piece))

    def save(self) -> Any:
        return self._service.save()

    def back_up(self, _progress: memories.Progress, /) -> bytes:
        return self.replies(b"")

    def replies(self, request: bytes) -> bytes:
        backup = Backup(self.host.module)
        with self.host.running():
            sysex = b"".join(filter(None, backup.chunks(request)))
        backup.close()
        self._checked = backup.crc, [text for _, text in self.host.reports]
        return sysex

    def check(self) -> Any:
        return self._checked

    def start_afresh(self) -> None:
        self._service.close()
        self._service = Service(self.host.module)


@contextmanager
def open_folder(path: Path, may_make: bool = True) -> Iterator[Folder]:
    try:
        if may_make:
            path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"{path}: cannot be a state folder: {error.strerror}") from None
    if not path.is_dir():
        raise UserError(f"{path}: is not a state folder")
    folder = Folder(path)
    try:
        yield folder
    finally:
        folder.host.close()


def reach(arguments: argparse.Namespace, may_make: bool = False) -> AbstractContextManager[memories.Module]:
    """By its `state` or its `port`."""
    return open_folder(arguments.state, may_make) if arguments.state else memories.connect_to_module(arguments.port)


class _Line:
    def __init__(self, module: memories.Module) -> None:
        self._module = module
        self.is_slow = not isinstance(module, Folder)

    def ask(self, request: bytes) -> list[bytes]:
        self._module.start_afresh()
        return list(whole_messages([self._module.replies(request)]))

    def tell(self, messages: Sequence[bytes]) -> None:
        self._module.start_afresh()
        outcome = memories.load(self._module, messages, lambda _: None)
        if outcome.is_protected:
            raise UserError(f"memory protect is on; {PROTECTED}")
        if outcome.refusals or outcome.save_fault:
            raise UserError(about_refusal(outcome.refusals[0][1]) if outcome.refusals else outcome.save_fault)


def library_of(module: memories.Module) -> Library:
    return Library(_Line(module))
