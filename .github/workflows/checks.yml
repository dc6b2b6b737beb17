name: Checks

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-latest, python: "3.11" }
          - { system: macos-latest, python: "3.13" }
          - { system: windows-latest, python: "3.14" }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Install the window's libraries and a virtual display
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          python -c "import runpy; print(runpy.run_path('app/desktop/system.py')['DEBIAN_PACKAGES'])" |
            xargs sudo apt-get install -y --no-install-recommends xvfb xauth
      - name: Install a software renderer, since the runner has only OpenGL 1.1
        if: runner.os == 'Windows'
        uses: ssciwr/setup-mesa-dist-win@v3
      - run: python scripts/bootstrap.py run doctor
      - run: python scripts/bootstrap.py test

  windows-folder:
    runs-on: windows-latest
    timeout-minutes: 30
    defaults:
      run:
        shell: bash -el {0}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
      - run: PATH="$(dirname "$(cygpath "$MAMBA_EXE")"):$PATH" python scripts/windows_folder.py
      - name: Unzip it, and fly the flights that have checksums
        run: |
          python -m zipfile -e dist/Flockview-windows.zip unzipped
          unzipped/Flockview/python/python.exe -I tests/flight_checksums.py
      - uses: actions/upload-artifact@v4
        with:
          name: Flockview-windows
          path: dist/Flockview-windows.zip
