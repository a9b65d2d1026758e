"""What earlier releases have stored, as host_tests/memory keeps it."""

import shutil

from picoreed_tools.cli import main


def opened_whole(kept, folder, is_restored):
    """A state folder made from the kept backup or the kept state. Its own backup must be the kept one."""
    state, today = folder / "state", folder / "today.syx"
    if is_restored:
        assert main(["load", str(kept / "backup.syx"), "--state", str(state)]) == 0
    else:
        shutil.copytree(kept / "state", state)
    assert main(["backup", str(today), "--state", str(state)]) == 0
    assert today.read_bytes() == (kept / "backup.syx").read_bytes()
    return state
