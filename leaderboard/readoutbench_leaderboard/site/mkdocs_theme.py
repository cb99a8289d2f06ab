"""MkDocs's theme, made quicker to load."""

from pathlib import Path

import jinja2
from mkdocs.theme import Theme


def quicken(theme: Theme) -> None:
    environment = theme.get_env()
    environment.loader = _Files(theme.dirs)
    theme.get_env = lambda: environment  # type: ignore[method-assign]


class _Files(jinja2.FileSystemLoader):
    def list_templates(self) -> list[str]:
        """MkDocs copies no hidden folder, but would first list the 14,000 icons in one."""
        names = {
            path.relative_to(folder).as_posix()
            for folder in self.searchpath
            for top in Path(folder).glob("[!.]*")
            for path in [top, *top.rglob("*")]
            if path.is_file()
        }
        return sorted(names)
