"""Putting the module and its drivers together on a board, and its main loop."""
