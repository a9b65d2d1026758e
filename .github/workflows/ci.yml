# Tests on the three systems, and attaches each board's UF2 to a release.
# This file has been checked with actionlint, but it has never been run.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  release:
    types: [published]

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  PYTHONUTF8: "1"

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - run: git config --global core.autocrlf false  # the tests compare stored files byte for byte
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
          cache: pip
      - run: pip install --editable '.[test]'
      - name: Download the official MicroPython image
        # The tests would skip without it, so a failure has to show here.
        run: python -c 'from picoreed_tools.micropython_image import find_uf2; print(find_uf2())'
      - if: runner.os == 'Linux'
        run: sudo make system-packages && ruff check . && ruff format --check . && mypy
      - name: Test
        # With CI set, a missing sound server or browser fails its tests. Only Linux has them here.
        run: |
          [ "$RUNNER_OS" = Linux ] || unset CI
          pytest --numprocesses=auto --dist=loadfile --no-loadscope-reorder

  install-with-no-compiler:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.15"
      - run: pip install --only-binary ':all:' .
      - run: picoreed demo --output demo.wav && picoreed build --board pico-pwm

  release:
    if: github.event_name == 'release'
    needs: [test, install-with-no-compiler]
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: pip install .
      - name: Join picoreed with the official MicroPython image for each board
        run: for file in boards/*.toml; do picoreed build --board "$(basename "$file" .toml)"; done
      - run: gh release upload "$TAG" picoreed-*.uf2 --clobber
        env:
          GH_TOKEN: ${{ github.token }}
          TAG: ${{ github.event.release.tag_name }}
