"""Writing results: whole files or none, and progress only to a terminal."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from shutil import copyfileobj
from tempfile import gettempdir
from typing import Any, BinaryIO

from tqdm import tqdm

from picoreed_tools.errors import UserError


@contextmanager
def whole_file(target: Path, inputs: Iterable[Path] = ()) -> Iterator[BinaryIO]:
    """`target` appears, or is replaced, only if the block ends well."""
    final = Path(os.path.realpath(target))  # write through a link
    partial = final.parent / f".picoreed-{os.getpid()}-{final.name[:64]}.partial"
    try:
        if target.exists() and any(map(target.samefile, inputs)):
            raise UserError(f"{target}: is also the input; choose another name")
        if target.is_dir():
            raise UserError(f"{target}: is a folder; give a file name")
        if target.exists() and not target.is_file():  # a device, such as /dev/null, must not be replaced
            partial = Path(gettempdir(), partial.name)
        with partial.open("wb") as file:
            yield file
        if target.exists() and not target.is_file():
            with partial.open("rb") as source, target.open("wb") as device:
                copyfileobj(source, device)
        else:
            partial.replace(final)
    except OSError as error:
        raise UserError(f"{target}: cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def progress_bar(total: float, label: str) -> Any:
    """A tqdm that is silent unless standard error is a terminal."""
    layout = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
    return tqdm(total=total, desc=label, file=sys.stderr, disable=None, leave=False, bar_format=layout, delay=0.3)
