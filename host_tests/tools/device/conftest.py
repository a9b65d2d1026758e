import pytest

from picoreed_tools.cli import main
from support.repl_board import PORT


@pytest.fixture
def load(tmp_path):
    def run(*messages):
        (tmp_path / "in.syx").write_bytes(b"".join(messages))
        return main(["load", str(tmp_path / "in.syx"), "--port", PORT])

    return run


@pytest.fixture
def backup(tmp_path):
    def run():
        assert main(["backup", str(tmp_path / "out.syx"), "--port", PORT]) == 0
        return (tmp_path / "out.syx").read_bytes()

    return run
