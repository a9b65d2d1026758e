"""The package as pip installs it, away from the checkout. Its dependencies are borrowed, so no network is needed."""

import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
import wave
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.flash_layout import read_files
from picoreed_tools.micropython_image import read_uf2
from support.uf2 import stock_uf2

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_"))}


def run(*command, cwd, **variables):
    return subprocess.check_output(command, cwd=cwd, env=ENVIRONMENT | variables, text=True, timeout=300)


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for name in ("boards", "firmware", "tools"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in (".gitignore", "LICENSE", "README.md", "pyproject.toml"):
        shutil.copy(ROOT / name, copy)
    return copy


def as_wheel(source):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", source.parent, source, cwd=source.parent)
    return next(source.parent.glob("picoreed-*.whl"))


def as_git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    settings = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for step in (["init", "--quiet"], ["add", "."], ["commit", "--quiet", "--message", "Copy"]):
        run("git", *settings, *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_render_edit_and_build_work_once_installed(source, tmp_path, package):
    home = tmp_path / "venv"
    venv.create(home)
    folders = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    python, picoreed = (Path(folders["scripts"], name) for name in ("python", "picoreed"))
    # A folder named in a .pth file has its own .pth files ignored, and so the checkout stays off the path.
    Path(folders["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    run(*PIP, "--python", python, "install", *OFFLINE, "--ignore-installed", package(source), cwd=tmp_path)
    source.rename(tmp_path / "gone")
    where = (
        "from picoreed_tools import paths as p; print(p.__file__, p.PACKAGE, p.BOARDS, p.MAIN, p.PRESETS, sep='\\n')"
    )
    assert all(Path(path).is_relative_to(home) for path in run(python, "-c", where, cwd=tmp_path).splitlines())

    (tmp_path / "note.mid").write_bytes(b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk\0\0\0\x0b\0\x90\x45\x7f\x30\x45\0\0\xff\x2f\0")
    run(picoreed, "render", "note.mid", "-o", "out.wav", cwd=tmp_path)
    with wave.open(str(tmp_path / "out.wav")) as wav:
        assert max(memoryview(wav.readframes(wav.getnframes())).cast("h")) > 500

    edit = [picoreed, "edit", "--no-browser", "--state", "state"]
    with subprocess.Popen(edit, stdout=subprocess.PIPE, text=True, cwd=tmp_path, env=ENVIRONMENT) as editor:
        try:
            address = editor.stdout.readline().split()[-1]
            for file in (ROOT / "tools/picoreed_tools/editor/page").iterdir():
                assert build_opener(ProxyHandler({})).open(address + file.name).read() == file.read_bytes()
        finally:
            editor.terminate()

    (tmp_path / "stock.uf2").write_bytes(stock_uf2("Pico with RP2040"))
    run(picoreed, "build", "--board", "pico-pwm", cwd=tmp_path, MICROPYTHON_UF2="stock.uf2")
    pages = read_uf2(tmp_path / "picoreed-pico-pwm.uf2")
    image = b"".join(pages.get(address, bytes(256)) for address in range(0x100A0000, 0x10200000, 256))
    assert read_files(image) == firmware_files(load_board("pico-pwm"))
