import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from picoreed_tools.errors import UserError
from picoreed_tools.filesystem import build_image, read_image

paths = st.builds("{}{}.bin".format, st.sampled_from(["", "a/", "a/b/", "é d/"]), st.text("xyzü ", max_size=8))


@settings(max_examples=20)
@given(st.dictionaries(paths, st.builds(bytes.__mul__, st.binary(max_size=9), st.integers(0, 1500)), max_size=5))
def test_files_come_back(files):
    assert read_image(build_image(files, blocks=64)) == files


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
