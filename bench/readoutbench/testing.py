"""Help for a plugin's own tests."""

from readoutbench._analysis.conformance import findings
from readoutbench._plugins.registry import registry
from readoutbench._referee.technique import Technique

__all__ = ["check"]


def check(technique: str | type[Technique]) -> None:
    """Make the checks of `readoutbench check`; raise `AssertionError` with what to change."""
    __tracebackhide__ = True
    kind = registry().techniques[technique] if isinstance(technique, str) else technique
    if problems := [f"{each.check}: {each.problem}" for each in findings(kind) if each.problem]:
        raise AssertionError("\n".join([f"{kind.name} fails its checks", *problems]))
