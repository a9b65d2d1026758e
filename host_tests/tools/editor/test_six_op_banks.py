import pytest

from picoreed_tools.errors import UserError
from support.dx7 import bank_dump, sines
from support.editing import desk
from support.rig import Live


def test_a_6_operator_bank_is_listed_and_left_as_it_is(tmp_path):
    live = Live(tmp_path)
    live.send(bank_dump(sines("Six")))
    live.wait(1.5)
    before = (tmp_path / "library" / "1").read_bytes()
    with desk(tmp_path) as editor:
        assert set(editor.names("module:1")) == {"6-operator"}
        editor.copy_voice("module:0", 0)
        for action, arguments in ((editor.paste_voice, ("module:1", 0)), (editor.remove_bank, ("module:1",))):
            with pytest.raises(UserError, match="has 6-operator voices"):
                action(*arguments)
        editor.paste_voice("module:2", 0)
    assert (tmp_path / "library" / "1").read_bytes() == before
