name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Install MathJax and reveal.js for the browser tests
        run: npm install --no-audit --no-fund --ignore-scripts
        working-directory: tests/browser
      # The tests that need the papers' data skip.
      - run: python start.py test
        env:
          COURSE_CHROMIUM: google-chrome
          COURSE_REQUIRE_BROWSER: "1"
