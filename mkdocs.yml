INHERIT: leaderboard/readoutbench_leaderboard/site/theme.yml

# The hook puts the leaderboard's pages, made from these results, ahead of the manual.
hooks: [leaderboard/readoutbench_leaderboard/site/mkdocs_hook.py]
extra:
  results: leaderboard/results

validation:
  links: {anchors: warn, unrecognized_links: warn}
  nav: {omitted_files: warn}

nav:
  - Manual:
      - first-run.md
      - plugins.md
      - matlab.md
      - your-chip.md
      - images.md
      - colour.md
      - suites.md
      - fetch.md
      - cluster.md
      - paper.md
      - submit.md
  - Reference:
      - commands.md
      - controllers.md
      - circuit.md
      - hooks.md
      - python.md
      - formats.md
      - metrics.md
      - measurements.md
      - performance.md
      - architecture.md
