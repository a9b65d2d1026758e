"""picoreed: an FM tone module on stock MicroPython."""
