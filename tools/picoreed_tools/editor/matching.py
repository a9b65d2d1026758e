"""`picoreed match`, in a process of its own so that the sound goes on."""

import multiprocessing
import tempfile
from multiprocessing.connection import Connection
from pathlib import Path

from picoreed_tools.errors import UserError
from picoreed_tools.match import USUAL_VELOCITY


def _work(data: bytes, name: str, key: int | None, effort: float, operators: int, pipe: Connection) -> None:
    """Sends shares that are done, and at last a voice or a refusal."""
    from picoreed_tools.match.fitting import fit
    from picoreed_tools.match.recording import read_recording

    with tempfile.TemporaryDirectory(prefix="picoreed-") as folder:
        path = Path(folder, "recording")
        path.write_bytes(data)
        try:
            recording = read_recording(path, USUAL_VELOCITY, key)
        except UserError as error:
            pipe.send(name + str(error).removeprefix(str(path)).replace("with --key", "below"))
            return
    pipe.send(tuple(fit([recording], effort, pipe.send, operators)))


class Matching:
    def __init__(self, data: bytes, name: str, key: int | None, effort: float, operators: int) -> None:
        self.name, self.share = name, 0.0
        self._pipe, theirs = multiprocessing.Pipe(duplex=False)
        context = multiprocessing.get_context("spawn")
        self._process = context.Process(target=_work, args=(data, name, key, effort, operators, theirs), daemon=True)
        self._process.start()
        theirs.close()

    def result(self) -> tuple[bytes, float] | None:
        """The voice and its distance, once there is one. Raises UserError."""
        try:
            while self._pipe.poll():
                item = self._pipe.recv()
                if isinstance(item, str):
                    raise UserError(item)
                if isinstance(item, tuple):
                    return item
                self.share = item
        except (EOFError, OSError):
            raise UserError(f"{self.name}: the search stopped before it was done") from None
        return None

    def stop(self) -> None:
        self._process.terminate()
        self._process.join()
        self._pipe.close()
