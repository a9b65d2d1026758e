import pytest

from picoreed_tools.inputs import read_input


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read bytes from a file whose name says nothing about them."""
    path = tmp_path_factory.mktemp("inputs") / "input.DAT"

    def read(data):
        path.write_bytes(data)
        return read_input(path)

    return read
