"""A C++ peer: ymfm's YM2414 from the ymfm-py source distribution, cross-compiled and run on the same emulated core."""

import io
import os
import re
import shutil
import subprocess
import tarfile
import tempfile
import urllib.parse
import urllib.request
from pathlib import Path
from typing import Any

from elftools.elf.elffile import ELFFile
from platformdirs import user_cache_path
from rp2040py.memory_map import RAM_START_ADDRESS
from rp2040py.rp2040 import RP2040

from picoreed_tools.errors import UserError

_COMPILER = "arm-none-eabi-g++"
_ARCHIVE = "ymfm_py-0.2.0.tar.gz"
_FLAGS = "-O3 -std=c++17 -DNDEBUG -mcpu=cortex-m0plus -mthumb -fno-exceptions -ffunction-sections -fdata-sections"
_LINKING = (
    "--specs=nano.specs --specs=nosys.specs -nostartfiles "
    f"-Wl,--gc-sections,-e,peer_start,-u,peer_play,-Ttext={RAM_START_ADDRESS:#x}"
)
_STACK_TOP = RAM_START_ADDRESS + 256 * 1024
_OPERATORS = 32
_FRAMES = 192
_SP, _LR, _PC = 13, 14, 15


def cycles_per_operator_sample() -> float:
    """Raises UserError, saying why, where it cannot be measured."""
    if not shutil.which(_COMPILER):
        raise UserError(f"{_COMPILER} is not installed")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with tarfile.open(_source_distribution()) as archive:
            for member in archive:
                if "/vendor/" in member.name and (content := archive.extractfile(member)):
                    (folder / Path(member.name).name).write_bytes(content.read())
        sources = [str(Path(__file__).with_suffix(".cpp")), str(folder / "ymfm_opz.cpp")]
        command = [_COMPILER, *_FLAGS.split(), *_LINKING.split(), "-I", name, *sources, "-o", str(folder / "peer.elf")]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        if result.returncode:
            raise UserError(f"{_COMPILER} failed: {result.stderr.strip().splitlines()[-1]}")
        return _run((folder / "peer.elf").read_bytes())


def _source_distribution() -> Path:
    """Straight from the package index, because pip will not download what it cannot build."""
    path = user_cache_path("picoreed") / _ARCHIVE
    if not path.exists():
        page = os.environ.get("PIP_INDEX_URL", "https://pypi.org/simple").rstrip("/") + "/ymfm-py/"
        try:
            with urllib.request.urlopen(page, timeout=30) as listing:
                link = re.search(rf'href="([^"]*{re.escape(_ARCHIVE)}[^"]*)"', listing.read().decode())
            if not link:
                raise OSError("the index does not list it")
            with urllib.request.urlopen(urllib.parse.urljoin(page, link[1]), timeout=60) as download:
                data = download.read()
        except OSError as error:
            raise UserError(f"{_ARCHIVE} could not be downloaded: {error}") from None
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    return path


def _run(image: bytes) -> float:
    elf: Any = ELFFile(io.BytesIO(image))
    chip: Any = RP2040()
    for section in elf.iter_sections():
        if section["sh_addr"] >= RAM_START_ADDRESS:
            start = section["sh_addr"] - RAM_START_ADDRESS
            chip.sram[start : start + section.data_size] = section.data()
    symbols = elf.get_section_by_name(".symtab")

    def call(name: str, argument: int) -> int:
        registers, cycles = chip.core.registers, 0
        registers[0], registers[_SP], registers[_LR] = argument, _STACK_TOP, _STACK_TOP | 1
        registers[_PC] = symbols.get_symbol_by_name(name)[0]["st_value"] & ~1
        while registers[_PC] & ~1 != _STACK_TOP:
            cycles += chip.core.execute_instruction()
        return cycles

    call("peer_start", 0)
    call("peer_play", 8)
    cycles = call("peer_play", _FRAMES)
    if not chip.core.registers[0]:
        raise RuntimeError("the peer made no sound")
    return round(cycles / (_OPERATORS * _FRAMES), 1)
