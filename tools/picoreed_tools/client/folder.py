"""The firmware on this computer, with a folder for its flash."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from picoreed.faults import Refused
from picoreed.memory.settings_format import WT11_MODE
from picoreed.service.loading import Service
from picoreed.service.protocol import Ask
from picoreed_tools.engine.host import Host
from picoreed_tools.errors import UserError

from .base import Client, Progress, no_progress


class FolderClient(Client):
    is_slow = False

    def __init__(self, port: str, host: Host) -> None:
        self.port, self.host = port, host
        self._service = Service(host.module)

    def begin_job(self) -> None:
        pass  # it waits for as long as it takes

    def answer(self, ask: Ask, data: bytes = b"", progress: Progress = no_progress) -> bytes:
        return b"".join(self._results(ask, data))

    def value(self, ask: Ask, data: bytes = b"") -> Any:
        (value,) = self._results(ask, data)
        if ask == Ask.CHECK:  # this module has only just started, so what it met in starting counts too
            return value[0], [text for _, text in self.host.reports]
        return value

    def _results(self, ask: Ask, data: bytes) -> list[Any]:
        """Runs a job, as board/tool_session.py does."""
        results = []
        try:
            with self.host.running():
                for item in self._service.job(ask, data) or ():
                    if callable(item):
                        item()
                    elif item is not None:
                        results.append(item)
        except Refused as refusal:
            raise UserError(f"{self.port}: {refusal}") from None
        return results


@contextmanager
def open_folder(path: Path, may_make: bool = True) -> Iterator[FolderClient]:
    try:
        if may_make:
            path.mkdir(parents=True, exist_ok=True)
        if not path.is_dir():
            raise UserError(f"{path}: is not a state folder")
        host = Host(WT11_MODE, path)
    except OSError as error:
        raise UserError(f"{path}: cannot be a state folder: {error.strerror}") from None
    with closing(host):
        yield FolderClient(str(path), host)
