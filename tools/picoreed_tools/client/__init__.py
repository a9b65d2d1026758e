"""The one way in which a command reaches a module, on a board or on this computer."""
