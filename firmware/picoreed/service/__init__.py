"""What the tools ask of a module, on a board or on the computer."""
