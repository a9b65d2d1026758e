"""Talking to a board over its USB serial port, through mpremote."""
