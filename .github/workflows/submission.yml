# This runs a stranger's code. So it has no secrets, its token can only read, and it keeps nothing.
name: submission
on:
  pull_request:
    paths: ["submissions/**"]
permissions:
  contents: read
jobs:
  verify:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends octave
      - run: python -m pip install -e .
      - run: readoutbench fetch
      - run: python leaderboard/publish.py submissions/*
      - run: mkdocs build --strict
