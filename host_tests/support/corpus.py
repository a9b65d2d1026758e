"""Real dumps and songs. They may not be redistributed, so tests read them in place and skip without them."""

import os
from pathlib import Path

import pytest

ROOT = Path(os.environ.get("PICOREED_CORPUS", Path(__file__).parents[3] / "shared" / "corpus"))
_ABSENT = "the corpus of real files is absent; set PICOREED_CORPUS to its folder"


def path(name):
    if not (ROOT / name).exists():
        pytest.skip(_ABSENT)
    return ROOT / name


def each(pattern):
    """Parameters for one test per matching file."""
    found = [pytest.param(file, id=file.name) for file in sorted(ROOT.glob(pattern))]
    return found or [pytest.param(None, marks=pytest.mark.skip(_ABSENT))]
