"""Working the panel as an editor does, with remote switch messages."""

from support.rig import Live

PLAY, UTIL, EDIT, BANK, DEC, INC, EFFECT, LEVEL_DOWN, LEVEL_UP, STORE, POWER = range(11)


def remote(*switches, value=127, device=0):
    """Presses with no releases. The WT11's chart numbers the switches from 64."""
    return b"".join(bytes([0xF0, 0x43, 0x10 + device, 0x10, 0x77, 64 + switch, value, 0xF7]) for switch in switches)


class Front(Live):
    def press(self, *switches):
        for switch in switches:
            self.module.panel.switch(switch, True)
        return self.lines()

    def lines(self):
        lines = self.module.panel.lines()
        assert [len(line) for line in lines] == [16, 16]
        return [" ".join(line.split()) for line in lines]

    def open(self, menu, label):
        """Step through EDIT or UTIL to the page with this label."""
        self.press(PLAY)
        for _ in range(64):
            if self.press(menu)[1].startswith(label):
                return
        raise AssertionError(f"no page is labelled {label}")
