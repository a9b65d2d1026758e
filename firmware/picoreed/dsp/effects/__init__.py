"""The effect units' audio plane. `layout` has their memory, `routing` is the way in, and each kind has a module."""
