name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.11", chrome: google-chrome }
          - { os: ubuntu-latest, python: "3.13", chrome: google-chrome }
          - { os: windows-latest, python: "3.13", chrome: 'C:\Program Files\Google\Chrome\Application\chrome.exe' }
          - { os: macos-latest, python: "3.13", chrome: /Applications/Google Chrome.app/Contents/MacOS/Google Chrome }
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Install OpenMP, for XGBoost
        if: runner.os == 'macOS'
        run: brew install libomp
      # The tests that need the papers' data, or what a system lacks, skip and say why.
      - run: python start.py test
        env:
          COURSE_CHROMIUM: ${{ matrix.chrome }}
          COURSE_REQUIRE_BROWSER: "1"
          PYTHONIOENCODING: utf-8
