import socket
import struct

import pytest
from littlefs import LittleFS, UserContext

from picoreed.loader.layout import FILE_SECTORS
from picoreed_tools import micropython_image
from picoreed_tools.boards import board_names, load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.cli import main
from picoreed_tools.flash_layout import read_files
from support.uf2 import PREAMBLE, RP2040, RP2350_ARM, RP2350_RISCV, stock_uf2

# MicroPython's name for the machine, the family, and the filesystem's address and KiB.
BOARDS = {
    "pico-pwm": ("Pico with RP2040", RP2040, 0x100A0000, 1408),
    "pico-w": ("Pico W with RP2040", RP2040, 0x1012C000, 848),
    "pico2": ("Pico2 with RP2350", RP2350_ARM, 0x10100000, 3072),
}


@pytest.fixture
def stock(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MICROPYTHON_UF2", str(tmp_path / "stock.uf2"))
    return tmp_path / "stock.uf2"


def well_used_filesystem(size):
    """Every block is a folder's, with a higher revision count than a new filesystem has."""
    context = UserContext(buffer=bytearray(b"\xff" * 16 * 4096))
    filesystem = LittleFS(context, block_size=4096, block_count=16, read_size=32, prog_size=256, cache_size=1024)
    for _ in range(300):
        with filesystem.open("old.py", "w") as file:
            file.write("old")
    return bytearray(context.buffer[:4096] * (size // 4096))


@pytest.mark.parametrize("name", BOARDS)
def test_the_uf2_is_micropython_and_our_files_whatever_was_there_before_and_spares_the_sounds(stock, capsys, name):
    machine, family, address, kibibytes = BOARDS[name]
    preamble = PREAMBLE if name == "pico2" else b""
    stock.write_bytes(preamble + stock_uf2(machine, family))
    assert main(["build", "--board", name]) == 0
    assert "keeps the board's sounds" in capsys.readouterr().out

    built = stock.with_name(f"picoreed-{name}.uf2").read_bytes()
    assert built.startswith(preamble)
    blocks = list(struct.iter_unpack("<8I256s220xI", built[len(preamble) :]))
    assert len(blocks) % 16 == 0
    flash = bytearray(address - 0x10000000) + well_used_filesystem(kibibytes << 10)
    for number, (*header, data, end) in enumerate(blocks):
        at = header[3]
        assert (*header, end) == (0x0A324655, 0x9E5D5157, 0x2000, at, 256, number, len(blocks), family, 0x0AB16F30)
        assert at == blocks[number // 16 * 16][3] // 4096 * 4096 + number % 16 * 256
        flash[at - 0x10000000 : at - 0x10000000 + 256] = data
    firmware = b"".join(data for (data,) in struct.iter_unpack("32x256s224x", stock_uf2(machine, family)))
    assert flash.startswith(firmware) and len(flash) in (2 << 20, 4 << 20)
    sounds = address - 0x10000000 + FILE_SECTORS * 4096
    assert flash[sounds:] == well_used_filesystem(len(flash) - sounds)
    flash[sounds:] = bytes(len(flash) - sounds)
    assert read_files(bytes(flash[address - 0x10000000 :])) == firmware_files(load_board(name))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("pico-w", stock_uf2("Pico with RP2040"), "for RPI_PICO, but the board file's target is RPI_PICO_W"),
        ("pico2", stock_uf2("Pico2 with RP2350-RISCV", RP2350_RISCV), "Arm"),
        ("pico2", stock_uf2("Pico 2 W with RP2350", RP2350_ARM), "for RPI_PICO2_W"),
        ("pico-pwm", stock_uf2("Pico with RP2040", version="1.29.0"), "runs only on 1.28.0"),
        ("pico-pwm", stock_uf2("Pico with RP2040", pages=2561), "where picoreed goes"),
        ("pico-pwm", stock_uf2("blink"), "not MicroPython for"),
        ("pico-pwm", stock_uf2("Pico with RP2040") + stock_uf2("Pico with RP2040", pages=3), "not a whole UF2"),
        ("pico-pwm", PREAMBLE, "not a whole UF2"),
    ],
    ids=range(8),
)
def test_the_wrong_micropython_is_refused(stock, capsys, name, content, words):
    stock.write_bytes(content)
    assert main(["build", "--board", name]) == 1
    assert words in capsys.readouterr().err
    assert list(stock.parent.iterdir()) == [stock]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [("out.wav", None, "end the name in .uf2"), ("out.uf2", b"MThd", "is a MIDI file"), ("notes", b"mine", "exists")],
)
def test_a_uf2_takes_no_other_kinds_name_or_place(stock, capsys, name, content, words):
    stock.write_bytes(stock_uf2("Pico with RP2040"))
    target = stock.with_name(name)
    if content:
        target.write_bytes(content)
    assert main(["build", "--board", "pico-pwm", "-o", name]) == 1
    assert words in capsys.readouterr().err
    assert target.read_bytes() == content if content else not target.exists()


def test_no_network(stock, monkeypatch, capsys):
    def offline(*_, **__):
        raise socket.gaierror("Name or service not known")

    monkeypatch.delenv("MICROPYTHON_UF2")
    monkeypatch.setattr(micropython_image.platformdirs, "user_cache_dir", lambda name: str(stock.parent))
    monkeypatch.setattr(micropython_image.urllib.request, "urlopen", offline)
    assert main(["build", "--board", "pico2"]) == 1
    error = capsys.readouterr().err
    assert "RPI_PICO2-20260406-v1.28.0.uf2" in error and "fetch it yourself" in error and error.count("\n") == 1


def test_plain_files_replace_an_earlier_build_but_nothing_else(stock, tmp_path, capsys):
    folder = tmp_path / "build" / "firmware"
    assert main(["build", "--board", "pico-w", "--files", str(folder)]) == 0
    (folder / "picoreed/stale.mpy").touch()
    assert main(["build", "--board", "pico-pwm", "--files", str(folder)]) == 0
    written = {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    assert b"@micropython.asm_thumb" in written["source/picoreed/kernels.py"]
    for_board = {name: content for name, content in written.items() if not name.startswith("source/")}
    assert for_board == firmware_files(load_board("pico-pwm"))

    (tmp_path / "main.py").write_text("mine")
    assert main(["build", "--board", "pico-pwm", "--files", "."]) == 1
    assert "holds other files" in capsys.readouterr().err and (tmp_path / "main.py").read_text() == "mine"


def test_boards_marks_those_that_could_not_be_emulated(capsys):
    assert main(["boards"]) == 0
    rows = {line.split()[0]: line.split() for line in capsys.readouterr().out.split("\n\n")[0].splitlines()}
    column = rows.pop("Board").index("Emulated")
    assert list(rows) == board_names()
    assert {name: rows[name][column] for name in BOARDS} == {"pico-pwm": "yes", "pico-w": "no", "pico2": "yes"}
