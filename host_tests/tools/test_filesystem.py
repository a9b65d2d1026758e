import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from littlefs import LittleFS, UserContext

from picoreed_tools.errors import UserError
from picoreed_tools.filesystem import build_image, read_image

paths = st.builds("{}{}.bin".format, st.sampled_from(["", "a/", "a/b/", "é d/"]), st.text("xyzü ", max_size=8))


@settings(max_examples=20)
@given(st.dictionaries(paths, st.builds(bytes.__mul__, st.binary(max_size=9), st.integers(0, 1500)), max_size=5))
def test_files_come_back(files):
    assert read_image(build_image(files, blocks=64)) == files


def test_littlefs_finds_every_file_of_a_long_folder_and_writes_on_without_an_erase():
    files = {f"library/{number}": bytes([number]) * 7 * number for number in range(1, 128)}
    files["long"] = bytes(range(251)) * 300
    flash = UserContext(buffer=bytearray(build_image(files)))
    erased, flash.erase = [], lambda _, block: erased.append(block) or 0
    filesystem = LittleFS(flash, block_size=4096, block_count=352, read_size=32, prog_size=256, cache_size=1024)
    with filesystem.open("new", "wb") as file:
        file.write(b"small")
    with filesystem.open("long", "rb") as file:
        file.seek(251 * 40 + 3)  # by the pointers that skip blocks
        assert file.read(2) == b"\x03\x04"
    assert erased == []
    assert read_image(bytes(flash.buffer)) == files | {"new": b"small"}


def test_image_fills_the_picos_filesystem_area():
    image = build_image({})
    assert len(image) == 1408 * 1024
    assert b"littlefs" in image[:8192]


@pytest.mark.parametrize("files", [{"big": bytes(16 * 4096)}, {"a": b"", "a/b": b""}, {"n" * 300: b""}])
def test_a_file_that_cannot_be_stored_is_named(files):
    with pytest.raises(UserError, match=f"cannot store '{max(files)}'"):
        build_image(files, blocks=16)


def test_blank_flash_is_refused():
    with pytest.raises(UserError, match="not a readable littlefs image"):
        read_image(b"\xff" * 65536)
