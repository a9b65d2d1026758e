"""The fuzzer's targets on their seeds, a little spoilt; and in the long form, under atheris."""

import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

from abuse.targets import TARGETS
from support.long import LONG

FUZZ_SECONDS = 300  # for each target


def spoilt(seed):
    rng, data = random.Random(seed), bytearray(seed)
    for _ in range(4):
        data[rng.randrange(2, len(data))] = rng.choice([0, 127, rng.randrange(128), rng.randrange(256)])
    return bytes(data)


@pytest.mark.parametrize("name", TARGETS)
def test_spoilt_seeds(name):
    target, seeds = TARGETS[name]
    for data in (b"", *map(spoilt, seeds())):
        target(data)


@pytest.mark.skipif(not LONG, reason="`make abuse` runs the fuzzer")
@pytest.mark.parametrize("name", TARGETS)
def test_the_fuzzer_finds_nothing(name, tmp_path):
    pytest.importorskip("atheris")
    options = [f"-max_total_time={FUZZ_SECONDS}", "-max_len=5000", "-timeout=60", f"-artifact_prefix={tmp_path}/"]
    command = [sys.executable, "-m", "abuse.fuzz", name, str(tmp_path / "inputs"), *options]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    inputs = sorted((tmp_path / "inputs").iterdir())
    print(re.search(r"Done \d+ runs.*", done.stderr)[0], f"and {len(inputs)} inputs to check")
    for file in inputs:
        try:
            TARGETS[name][0](file.read_bytes())
        except Exception as error:
            error.add_note(f"the input is {file}")
            raise
