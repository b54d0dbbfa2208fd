name: Installers

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # A bundle needs the C library that it was built with, so this is the oldest system supported.
    container: debian:12
    timeout-minutes: 60
    steps:
      - run: |
          apt-get update
          apt-get install --yes --no-install-recommends ca-certificates git python3-venv libpython3.11
          git config --global --add safe.directory '*'
      - uses: actions/checkout@v4
      - run: python3 packaging/dev.py test
      - run: python3 packaging/dev.py lowest
      - run: python3 packaging/dev.py bundle
      - run: python3 packaging/dev.py smoke
      - uses: actions/upload-artifact@v4
        with:
          name: aogui-Linux
          if-no-files-found: error
          path: |
            dist/*.tar.gz
            dist/*.deb

  others:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Windows'
        run: choco install nsis --no-progress --yes
      - run: python packaging/dev.py test
      - run: python packaging/dev.py bundle
      - run: python packaging/dev.py smoke
      - uses: actions/upload-artifact@v4
        with:
          name: aogui-${{ runner.os }}
          if-no-files-found: error
          path: |
            dist/*-setup.exe
            dist/*.zip
            dist/*.dmg
