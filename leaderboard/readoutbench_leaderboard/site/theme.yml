# Shared by the published site and users' own. It must work from disk and with no network, so it
# has no web fonts, and a search of its own.
site_name: readoutbench
site_description: Which image-sensor ADC is really faster, at equal image quality?
use_directory_urls: false
plugins: []
theme:
  name: material
  font: false
  icon:
    logo: material/stairs-up
  features: [navigation.tabs, navigation.top, navigation.prune, toc.integrate, content.code.copy]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: blue grey
      accent: blue
      toggle: {icon: material/weather-night, name: Switch to dark}
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: blue grey
      accent: blue
      toggle: {icon: material/weather-sunny, name: Switch to light}
markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: {permalink: true}
extra_css: [assets/leaderboard.css]
extra_javascript:
  [assets/elements.js, assets/conditions.js, assets/wipe.js, assets/menu.js, assets/search.js]
