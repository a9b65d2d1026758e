"""MicroPython runs this before it connects to USB. It finds picoreed's code and the stored sounds."""

from picoreed.loader.attaching import attach

attach()
del attach  # and with it the loader, which is in RAM

from picoreed.board.power_up import power_up  # noqa: E402

power_up()
