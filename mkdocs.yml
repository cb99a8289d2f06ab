INHERIT: leaderboard/readoutbench_leaderboard/site/theme.yml

site_url: !ENV READOUTBENCH_SITE_URL

# The hook puts the leaderboard's pages, made from these results, ahead of the manual.
hooks: [leaderboard/readoutbench_leaderboard/site/mkdocs_hook.py]
extra:
  results: leaderboard/results

validation:
  links: {anchors: warn, unrecognized_links: warn}
  nav: {omitted_files: warn}

nav:
  - Manual:
      - how-it-works.md
      - first-run.md
      - plugins.md
      - matlab.md
      - matlab-results.md
      - images.md
      - colour.md
      - your-chip.md
      - suites.md
      - paper.md
      - submit.md
      - fetch.md
      - cluster.md
  - Reference:
      - rules.md
      - commands.md
      - technique-class.md
      - controllers.md
      - matlab-reference.md
      - suite-reference.md
      - circuit.md
      - image-formats.md
      - metrics.md
      - measurements.md
      - python.md
      - hooks.md
      - formats.md
      - performance.md
      - architecture.md
