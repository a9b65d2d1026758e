"""What runs a player's script. `picoreed.script` is the part that the script sees."""
