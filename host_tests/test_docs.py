"""The manual, held against the code and the board files."""

import re
import tomllib
from pathlib import Path

import pytest

from picoreed.dialects.four_op.wt11_format import DUMPS
from picoreed.dsp.layout import MAX_VOICES
from picoreed.memory.settings_format import SETTING_FIELDS
from picoreed_tools.boards import TARGETS, board_names, load_board
from picoreed_tools.errors import UserError

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
DERIVED = {"midi.uart", "display.i2c"}  # worked out from the pins, and not keys of a file
CONTROLS = "[[knobs]]\npin = 26\ncontroller = 7\n[[switches]]\npin = 14\n"
PIN_KEY = re.compile(r"repl_pin|midi\.(in|out)|audio\.(?!output).*|display\.(sda|scl)|buttons\..*")


def read(name):
    return (DOCS / name).read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def rows(name, first_heading):
    """Of every table on a page that starts with this column: each row's cells, by heading, without backticks."""
    for table in re.findall(r"(?m)(?:^\|.*\n)+", read(name)):
        headings, _, *body = (
            [cell.strip().replace("`", "") for cell in line.split("|")[1:-1]] for line in table.splitlines()
        )
        if headings[0] == first_heading:
            yield from (dict(zip(headings, cells, strict=True)) for cells in body)


def flat(board):
    board = {key: value[0] if value and key in ("knobs", "switches") else value for key, value in board.items()}
    values = {key: value for key, value in board.items() if not isinstance(value, dict)}
    for section, table in board.items():
        if isinstance(table, dict):
            values |= {f"{section}.{key}": value for key, value in table.items()}
    return values


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_pin_tables_match_the_board_files():
    documented = {}
    for row in rows("hardware.md", "Board"):
        documented.setdefault(row.pop("Board"), {}).update({key: cell for key, cell in row.items() if cell})
    wired = {
        name: {
            key: ", ".join(f"GP{pin}" for pin in (pins if isinstance(pins, list) else [pins]))
            for key, pins in flat(load_board(name)).items()
            if PIN_KEY.fullmatch(key) and pins not in (None, [])
        }
        for name in board_names()
    }
    assert documented == wired


@pytest.mark.parametrize(
    ("drawing", "board", "keys"),
    [
        ("midi-in", "pico-pcm5102a", ["midi.in"]),
        ("midi-out", "pico-pcm5102a", ["midi.out"]),
        ("pwm-filter", "pico-pwm", ["audio.left", "audio.right"]),
        ("pcm5102a", "pico-pcm5102a", ["audio.bit_clock", "audio.data", "audio.word_clock"]),
    ],
)
def test_schematics_have_the_boards_pins(drawing, board, keys):
    pins = flat(load_board(board))
    places = {4: 6, 5: 7, 9: 12, 10: 14, 11: 15, 18: 24, 19: 25}  # from the Pico's datasheet
    drawn = re.findall(r">GP(\d+) \(pin (\d+)\)<", read(f"schematics/{drawing}.svg"))
    assert drawn == [(str(pins[key]), str(places[pins[key]])) for key in keys]


def board_keys():
    return {key: row for row in rows("boards.md", "Key") for key in row["Key"].split(", ")}


def example_board(folder, change=lambda text: text):
    path = folder / "my-box.toml"
    path.write_text(change(re.search(r"(?s)```toml\n(.*?)```", read("boards.md"))[1]))
    return load_board(str(path))


def test_every_board_key_is_documented(tmp_path):
    boards = [*map(load_board, board_names()), example_board(tmp_path, lambda text: text + CONTROLS)]
    keys = {key for board in boards for key in flat(board)}
    assert set(board_keys()) == keys - DERIVED - {"display", "knobs", "switches"}  # on a board without them


def test_board_defaults_and_ranges_are_as_documented(tmp_path):
    board = flat(example_board(tmp_path, lambda text: text + "[display]\nsda = 2\nscl = 3\n" + CONTROLS))
    keys = board_keys()
    literals = {key: row["Default"] for key, row in keys.items() if not row["Default"][0].isupper()}  # not "None"
    assert {key: tomllib.loads(f"value = {text}")["value"] for key, text in literals.items()} == {
        key: board[key] for key in literals
    }
    assert keys["voices"]["Values"] == f"1-{MAX_VOICES}"
    assert re.findall(r"\w+", keys["target"]["Values"]) == list(TARGETS)
    clocks = {clock for target in TARGETS.values() for clock in target.clocks_mhz}
    assert set(map(int, re.findall(r"\d{3}", keys["clock_mhz"]["Values"]))) == clocks


def test_the_example_mistake_gives_the_message_shown(tmp_path):
    with pytest.raises(UserError) as caught:
        example_board(tmp_path, lambda text: text.replace("word_clock = 17", "word_clock = 19"))
    assert str(caught.value)[len(str(tmp_path)) + 1 :] in read("boards.md").splitlines()


def test_dumps_are_as_documented():
    columns = ("Dump", "Format", "Name", "Data bytes", "A request brings")
    assert [[row[column] for column in columns] for row in rows("sysex.md", "Dump")] == [
        [title, f"{format_number:02X}", name.decode(), str(size), ", ".join(DUMPS[dump][0] for dump in answer)]
        for title, format_number, name, _, _, size, answer in DUMPS
    ]


def test_settings_are_as_documented():
    assert [(int(row["nn"], 16), row["Setting"], int(row["Factory"])) for row in rows("sysex.md", "nn")] == [
        (field.byte, field.name, field.default) for field in SETTING_FIELDS
    ]
