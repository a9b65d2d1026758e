"""`picoreed build`: the firmware as one UF2, or as plain files. See docs/commands.md."""

import argparse
import tempfile
from pathlib import Path

from picoreed.memory.library_format import LIBRARY_FOLDER
from picoreed_tools.boards import Board, load_board
from picoreed_tools.build.firmware import firmware_files, write_files
from picoreed_tools.build.modules import chip_sources
from picoreed_tools.commands.options import add_board
from picoreed_tools.errors import UserError, printable
from picoreed_tools.flash_layout import STATE
from picoreed_tools.output import UF2, whole_file

HELP = "write MicroPython and picoreed as one UF2, to drag onto a Pico"

_SOURCES = "source"  # a folder apart: beside its .mpy, MicroPython would load a .py instead


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board(parser)
    parser.add_argument(
        "--library", metavar="PATH", type=Path, nargs="+", default=[], help="files, folders and zip archives of voices"
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("-o", "--output", metavar="OUT.uf2", type=Path, help="picoreed-NAME.uf2 by default")
    form.add_argument(
        "--files", metavar="DIR", type=Path, help="write the plain files instead, with their sources and assembler"
    )


def run(arguments: argparse.Namespace) -> int:
    board, board_path = load_board(arguments.board), Path(arguments.board)
    library = _library_files(arguments.library) if arguments.library else {}
    if arguments.files:
        _write_folder(board, library, arguments.files)
    else:
        _write_uf2(board, library, board_path, arguments.output or Path(f"picoreed-{board_path.stem}.uf2"))
    return 0


def _library_files(paths: list[Path]) -> dict[str, bytes]:
    from picoreed_tools.client.folder import open_folder
    from picoreed_tools.library.gathering import gather
    from picoreed_tools.library.remote import Library
    from picoreed_tools.library.reporting import check_gathered, tell_report
    from picoreed_tools.library.stocking import stock

    gathered = gather(paths)
    check_gathered(gathered)
    with tempfile.TemporaryDirectory(prefix="picoreed-") as state, open_folder(Path(state)) as module:
        report = stock(Library(module), gathered)
        if report.lacking:
            raise UserError(f"{report.cause}, and {len(report.lacking)} more were found; choose fewer")
        tell_report(report)
        added = [f"{LIBRARY_FOLDER}/{number}" for number in report.added]
        return {STATE + path: Path(state, path).read_bytes() for path in added}


def _write_uf2(board: Board, library: dict[str, bytes], board_path: Path, output: Path) -> None:
    from picoreed_tools.build.image import join, read_stock
    from picoreed_tools.micropython_image import VERSION, find_uf2

    stock_path = find_uf2(board["target"])
    stock = read_stock(stock_path, board["target"])
    with whole_file(output, filter(Path.is_file, (stock_path, board_path)), UF2) as file:
        file.write(join(stock, firmware_files(board), list(library.values())))
    print(printable(f"Wrote {output}: MicroPython {VERSION} and picoreed for {board['name']}"))
    print("Hold BOOTSEL while you plug the board in, then copy the file to the drive that appears.")
    print("It keeps the board's sounds, unless its picoreed is older than 0.2: then use `picoreed flash` instead.")


def _write_folder(board: Board, library: dict[str, bytes], folder: Path) -> None:
    try:
        is_earlier_build = (folder / "board.json").is_file() and (folder / _SOURCES / "picoreed").is_dir()
        if folder.exists() and not is_earlier_build and any(folder.iterdir()):
            raise UserError(f"{folder}: holds other files; name a new folder")
        files = firmware_files(board) | library
        for stale in [
            *folder.glob("picoreed/**/*.mpy"),
            *folder.glob(f"state/{LIBRARY_FOLDER}/*"),
            *folder.glob(f"{_SOURCES}/picoreed/**/*.py"),
        ]:
            stale.unlink()
        write_files(chip_sources(), folder / _SOURCES)
        write_files(files, folder)
    except OSError as error:
        raise UserError(f"{folder}: cannot be written: {error.strerror}") from None
    print(printable(f"Wrote {folder}: {len(files)} files for {board['name']}, and {_SOURCES}/, which is for reading"))
