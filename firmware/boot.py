"""MicroPython runs this before it connects to USB. It finds picoreed's code and the stored sounds."""

from picoreed.loader.importer import attach

attach()

from picoreed.board.power_up import power_up  # noqa: E402

power_up()
