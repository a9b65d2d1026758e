from support.pico import uf2  # noqa: F401
