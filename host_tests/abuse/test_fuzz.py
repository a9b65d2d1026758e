"""The fuzzer's targets on their seeds, a little spoilt; and in the long form, under atheris."""

import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

from abuse.snapshot import Snapshot, files_in
from abuse.targets import TARGETS, sound_files, wire_seeds
from support.long import LONG
from support.rig import Live

FUZZ_SECONDS = 600  # for each target
# A process inherits its parent's peak of memory, and pytest's would count against libFuzzer's limit.
GO_BETWEEN = [sys.executable, "-c", "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]))"]


def spoilt(seed):
    rng, data = random.Random(seed), bytearray(seed)
    for _ in range(4):
        data[rng.randrange(min(2, len(data) - 1), len(data))] = rng.choice(
            [0, 127, rng.randrange(128), rng.randrange(256)]
        )
    return bytes(data)


@pytest.mark.parametrize("name", TARGETS)
def test_spoilt_seeds(name):
    target, seeds = TARGETS[name]
    inputs = seeds()
    for data in (b"", *map(spoilt, inputs[:: max(1, len(inputs) // 16)])):
        target(data, thorough=False)
        target(data)


def test_a_chord_that_turns_the_limiter_down_leaves_no_lasting_mark():
    TARGETS["wire"][0](bytes([3, 0x90, *[123] * 60]))


def test_a_set_lists_transposition_ends_when_a_sound_is_selected():
    TARGETS["wire"][0](bytes.fromhex("00 F0 7D 70 72 26 01 01 03 F7"))


def test_a_damaged_library_bank_is_the_only_memory_that_is_blamed():
    number = list(sound_files()).index(Path("library/3"))
    TARGETS["stored"][0](bytes([4, number]) + bytes(124))


def test_a_module_that_is_put_back_behaves_as_it_first_did():
    """Or a finding would depend on the inputs before it."""
    snapshot, runs = Snapshot(Live()), []
    for _ in range(2):
        for seed in wire_seeds():
            live = snapshot.restore()
            runs.append((live.ask(seed[1:]), live.advance(2), list(live.faults), files_in(live.state)))
    assert runs[: len(runs) // 2] == runs[len(runs) // 2 :]
    live = Live()
    assert runs[-1] == (live.ask(seed[1:]), live.advance(2), live.faults, files_in(live.state))


@pytest.mark.skipif(not LONG, reason="`make abuse` runs the fuzzer")
@pytest.mark.parametrize("name", TARGETS)
def test_the_fuzzer_finds_nothing(name, tmp_path):
    pytest.importorskip("atheris")
    options = [f"-max_total_time={FUZZ_SECONDS}", "-max_len=5000", "-timeout=60", f"-artifact_prefix={tmp_path}/"]
    options += ["-entropic_scale_per_exec_time=1"]  # quick inputs get more turns
    command = [*GO_BETWEEN, sys.executable, "-m", "abuse.fuzz", name, str(tmp_path / "inputs"), *options]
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
