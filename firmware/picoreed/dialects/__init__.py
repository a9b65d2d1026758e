"""One module for each family of SysEx messages."""
