"""What MkDocs gets beyond its configuration, in the published site and in users' own."""

from mkdocs.config.defaults import MkDocsConfig

from readoutbench_leaderboard.site.search import Search
from readoutbench_leaderboard.site.verbatim import Verbatim


def add_plugins(config: MkDocsConfig) -> None:
    # In this order, the index is made while the figures and charts are away.
    config.plugins["sections"] = Search()
    config.plugins["verbatim"] = Verbatim()
