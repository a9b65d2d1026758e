"""Everything that runs on the computer: the picoreed command, the firmware build and the emulator bench."""
