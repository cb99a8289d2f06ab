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
      # The judge is main's code. Only the submission comes from the pull request.
      - uses: actions/checkout@v6
        with:
          ref: main
          persist-credentials: false
      - uses: actions/checkout@v6
        with:
          path: pull-request
          sparse-checkout: submissions
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends octave
      - run: python -m pip install -e .
      - run: readoutbench fetch
      - run: python leaderboard/publish.py pull-request/submissions/*
      - run: mkdocs build --strict
