"""What MkDocs gets beyond its configuration, in the published site and in users' own."""

from mkdocs.config.defaults import MkDocsConfig

from readoutbench_leaderboard.site.search import Search
from readoutbench_leaderboard.site.verbatim import Verbatim


def add_plugins(config: MkDocsConfig) -> None:
    if not config.site_url:  # a server shows that page at any depth, so it needs the site's root
        config.theme.static_templates.discard("404.html")
    # In this order, the index is made while the figures and charts are away.
    config.plugins["sections"] = Search()
    config.plugins["verbatim"] = Verbatim()
