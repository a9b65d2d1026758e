"""`picoreed flash`, on a stand-in for a board. test_on_pico.py has the real MicroPython."""

import itertools
import random
import zipfile
from pathlib import Path
from unittest.mock import ANY

import pytest

from picoreed_tools.build.firmware import MANIFEST, with_manifest
from picoreed_tools.cli import main
from picoreed_tools.commands import flash as command
from picoreed_tools.device import dividing, install
from support.long import LONG
from support.repl_board import PORT, ReplBoard, kept_flash, undivided

SCRIPTS = {"boot.py": b"attach()", "main.py": b"play()"}
SAME = {"board.json": b"{}", "picoreed/same.mpy": b"same"}
OLD = with_manifest(SCRIPTS | SAME | {"picoreed/a.mpy": b"old a", "picoreed/gone/b.mpy": b"b"})
NEW = with_manifest(SCRIPTS | SAME | {"picoreed/a.mpy": bytes(range(256)) * 9, "picoreed/hw/c.mpy": b"c"})
EARLIER = {"main.py": b"earlier", "board.json": b"{}", "picoreed/hw/d.mpy": bytes(9000), "picoreed/names.txt": b"e"}
REAL_DIGESTS = install._EARLIER_DIGESTS
THEIRS = {"notes.txt": b"mine", "lib/driver.py": b"mine too"}


def sounds(version):
    folder = Path(__file__).parents[2] / "memory" / f"version_{version}"
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.glob("state/**/*") if path.is_file()
    }


@pytest.fixture(autouse=True)
def copies(monkeypatch, tmp_path):
    monkeypatch.setattr(dividing.platformdirs, "user_data_path", lambda name: tmp_path)
    monkeypatch.setattr(install, "_EARLIER_DIGESTS", (install.digest(EARLIER["main.py"]),))
    return tmp_path / "boards"


@pytest.fixture
def flash(monkeypatch):
    def run(files=NEW, board="pico-pwm"):
        monkeypatch.setattr(command, "firmware_files", lambda board: files)
        return main(["flash", "--board", board, "--port", PORT])

    return run


@pytest.fixture
def installed(monkeypatch, flash, capsys):
    board = ReplBoard(monkeypatch, undivided(THEIRS | sounds(2)))
    assert flash(OLD) == 0
    capsys.readouterr()
    return ReplBoard(monkeypatch, board.flash)


def test_an_update_copies_what_changed_and_removes_only_our_stale_files(installed, flash, capsys):
    assert flash() == 0
    assert (installed.files, installed.restarts) == (NEW | THEIRS | sounds(2), 1)
    assert "3 copied, 4 unchanged, 1 removed" in capsys.readouterr().out
    assert not any("state" in code or "same.mpy.new" in code for code in installed.commands)


def test_an_update_with_nothing_new_writes_nothing(installed, flash):
    assert (flash(OLD), installed.chip.steps) == (0, 0)


def cuts(monkeypatch, flash, start, stride=1):
    """The board as it starts again, after a power cut in each write and each erase."""
    for step in itertools.count(0, stride):
        board = ReplBoard(monkeypatch, start)
        board.chip.cut_at = step
        if flash() == 0:
            assert step > 15
            return
        yield ReplBoard(monkeypatch, board.flash)


def test_a_power_cut_in_an_update_never_leaves_a_mixture_to_start(monkeypatch, installed, flash):
    kept = THEIRS | sounds(2)
    for board in cuts(monkeypatch, flash, installed.flash):
        assert board.files.items() >= kept.items()
        assert "main.py" not in board.files or board.files in (OLD | kept, NEW | kept)
        assert flash() == 0
        assert board.files == NEW | kept


@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_release_keeps_everything_through_a_power_cut_at_any_step(monkeypatch, flash, version):
    kept = THEIRS | sounds(version)
    for board in cuts(monkeypatch, flash, undivided(EARLIER | kept), 1 if LONG else 9 + version):
        assert flash() == 0
        assert board.files == NEW | kept


@pytest.mark.parametrize("version", [1, 2])
def test_a_real_boards_flash_is_left_with_its_sounds_and_none_of_its_code(monkeypatch, flash, version):
    monkeypatch.setattr(install, "_EARLIER_DIGESTS", REAL_DIGESTS)
    board = ReplBoard(monkeypatch, kept_flash(version) + undivided({})[-4096:])
    assert flash() == 0
    assert board.files == NEW | sounds(version) | {"board.json.old": ANY}


def test_a_full_board_of_an_earlier_release_keeps_everything(monkeypatch, flash, capsys, copies):
    rng = random.Random(0)
    kept = sounds(2) | {f"state/library/{bank}": rng.randbytes(3612) for bank in range(1, 128)}
    kept |= {f"state/01v96/{key:06x}": rng.randbytes(1076) for key in range(80)}
    board = ReplBoard(monkeypatch, undivided(EARLIER | kept))
    assert flash() == 0
    assert board.files == NEW | kept
    (copy,) = copies.iterdir()
    assert str(copy) in capsys.readouterr().out
    assert zipfile.ZipFile(copy).read("state/library/127") == kept["state/library/127"]


def test_another_computer_does_not_finish_a_move_without_the_copy(monkeypatch, flash, capsys, copies):
    board = ReplBoard(monkeypatch, undivided(EARLIER | sounds(2)))
    board.chip.cut_at = 20
    assert flash() == 1
    (copy,) = copies.iterdir()
    copy.unlink()
    board = ReplBoard(monkeypatch, board.flash)
    assert (flash(), board.chip.steps) == (1, 0)
    assert f"bring that computer's {copy.name}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("files", "words"),
    [({"song.wav": bytes(500_000)}, "such as song.wav"), ({"state/big": bytes(1_200_000)}, "too many sounds")],
    ids=["files", "sounds"],
)
def test_what_would_not_fit_is_refused_before_anything_changes(monkeypatch, flash, capsys, files, words):
    board = ReplBoard(monkeypatch, undivided(EARLIER | files))
    assert (flash(), board.chip.steps) == (1, 0)
    assert words in capsys.readouterr().err


def test_the_sounds_are_still_there_when_all_the_files_have_been_lost(monkeypatch, installed, flash):
    board = ReplBoard(monkeypatch, bytes(8192) + installed.flash[8192:])
    assert flash() == 0
    assert board.files == NEW | sounds(2)


@pytest.mark.parametrize("name", ["main.py", "boot.py", "board.json", "picoreed/a.mpy", "picoreed/mine.py"])
def test_a_file_of_ours_that_was_edited_is_kept_aside_and_named(installed, flash, capsys, name):
    for path, content in ((name, b"edited"), (name + ".old", b"older")):
        with installed.filesystem.open(path, "wb") as file:
            file.write(content)
    assert flash() == flash() == 0
    assert installed.files == NEW | THEIRS | sounds(2) | {name + ".old": b"older", name + ".old.old": b"edited"}
    assert capsys.readouterr().out.count(f"{name} is not as picoreed installed it, and is kept as {name}.old.old") == 1


def test_someone_elses_program_is_kept(monkeypatch, flash):
    board = ReplBoard(monkeypatch, undivided({"main.py": b"blink()", "boot.py": b"wifi()"}))
    assert flash() == 0
    assert board.files == NEW | {"main.py.old": b"blink()", "boot.py.old": b"wifi()"}


def test_full_flash_is_said_and_spares_the_sounds(installed, flash, capsys):
    assert flash(NEW | {"picoreed/a.mpy": bytes(500_000)}) == 1
    assert "flash is full" in capsys.readouterr().err
    assert installed.files.items() >= sounds(2).items()


def test_a_damaged_copy_is_not_installed(installed, flash, capsys):
    installed.before_command = lambda code: code == "_file.close()" and installed.globals["_file"].write(b"?")
    assert flash() == 1
    assert f"{MANIFEST} was damaged" in capsys.readouterr().err
    assert "main.py" not in installed.files


@pytest.mark.parametrize(
    ("name", "python", "words"),
    [
        ("pico-pwm", {"version": "1.23.0"}, "has MicroPython 1.23.0, and picoreed needs 1.28.0"),
        ("pico-pwm", {"version": "1.29.0"}, "RPI_PICO-20260406-v1.28.0.uf2 to it, which keeps stored sounds"),
        ("pico2", {"machine": "Raspberry Pi Pico2 with RP2350-RISCV", "mpy": 11 << 10 | 3 << 8 | 6}, "RPI_PICO2-2026"),
        ("pico-pwm", {"machine": "Raspberry Pi Pico W with RP2040"}, "is a Raspberry Pi Pico W"),
        ("pico2", {"machine": "Raspberry Pi Pico 2 W with RP2350"}, "target is RPI_PICO2"),
        ("pico-w", {"machine": "Generic ESP32 module with ESP32"}, "target is RPI_PICO_W"),
    ],
)
def test_the_wrong_micropython_is_left_as_it_was(monkeypatch, flash, capsys, name, python, words):
    board = ReplBoard(monkeypatch, undivided(EARLIER), **python)
    assert (flash(board=name), board.chip.steps, board.restarts) == (1, 0, 0)
    assert words in capsys.readouterr().err


def test_a_pico_2_keeps_nothing_in_its_last_block(monkeypatch, flash):
    """Any UF2 for it may erase that."""
    kept = {f"state/{number}": bytes([number]) * 4000 for number in range(256)}
    board = ReplBoard(monkeypatch, undivided(kept, 768), machine="Raspberry Pi Pico2 with RP2350")
    assert flash(board="pico2") == 0
    board.chip.erase(None, 767)
    assert board.files == NEW | kept
