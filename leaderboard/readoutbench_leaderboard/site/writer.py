"""Writing pages and their assets. Every value that a template shows passes through `as_text`."""

import json
import math
import re
import shutil
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import PIL.Image
from markupsafe import Markup

import readoutbench as rb
from readoutbench.plots import Chart
from readoutbench_leaderboard.wording import number, spelt_out, with_unit

_HERE = Path(__file__).parent
# All that means something to HTML or to Markdown; an underscore within a word does not.
_MARKUP = re.compile(r"""[&<>"'\\`*{}\[\]#!|~$^]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])""")


def as_text(value: Any) -> Markup:
    """Make one line of a value, with its markup escaped for both HTML and Markdown."""
    if isinstance(value, Markup):
        return value
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return Markup()
    return _escaped(str(value))


@lru_cache(maxsize=4096)
def _escaped(text: str) -> Markup:
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return Markup(_MARKUP.sub(lambda match: f"&#{ord(match[0])};", line))


def prose(text: str) -> Markup:
    """Escape text, but give `backquotes` their usual meaning."""
    return Markup(re.sub("&#96;(.+?)&#96;", r"<code>\1</code>", str(as_text(text))))


class Writer:
    def __init__(self, folder: Path, **known: Any) -> None:
        """Every template may use what is `known`."""
        self.folder = folder
        self._numbers = count(1)
        self._figures: dict[str, Markup] = {}
        self._pictures: dict[bytes, str] = {}
        (folder / "assets").mkdir(parents=True)
        for asset in (_HERE / "assets").iterdir():
            shutil.copyfile(asset, folder / "assets" / asset.name)
        self._templates = jinja2.Environment(
            loader=jinja2.FileSystemLoader(_HERE / "templates"),
            autoescape=True,
            finalize=as_text,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self._templates.filters.update(
            prose=prose, number=number, spelt_out=spelt_out, with_unit=with_unit
        )
        self._templates.tests.update(value=pd.notna)
        self._templates.globals.update(known, plot=self._plot, picture=self._picture, png=self._png)

    def page(self, template: str, file: str | None = None, /, **values: Any) -> str:
        text = self._templates.get_template(template).render(values)
        (self.folder / (file or template)).write_text(text + "\n", encoding="utf-8")
        return file or template

    def script(self, name: str, data: Any) -> None:
        """Write data that a page can load, as the property of this name of `window`."""
        text = f"window.{name} = {json.dumps(data, separators=(',', ':'))};\n"
        (self.folder / "assets" / f"{name}.js").write_text(text, encoding="utf-8")

    def _asset(self, title: str, suffix: str) -> str:
        words = "-".join(re.findall("[a-z0-9]+", title.lower()))[:60]
        return f"assets/{next(self._numbers):03}-{words}{suffix}"

    def _plot(self, chart: Chart) -> Markup:
        """Put a chart inline, so that it follows the page's colours, and save it as a file too."""
        if (svg := chart.svg()) not in self._figures:
            asset = self._asset(chart.title, ".svg")
            (self.folder / asset).write_text(svg, encoding="utf-8")
            link = f'<figcaption><a href="{asset}" download>Save as SVG</a></figcaption>'
            self._figures[svg] = Markup(f'<figure class="plot">{svg}{link}</figure>')
        return self._figures[svg]

    def _picture(self, pixels: rb.Array, title: str) -> Markup:
        return Markup(f'<img src="{self._png(pixels, title)}" alt="{as_text(title)}">')

    def _png(self, pixels: rb.Array, title: str) -> str:
        key = repr(pixels.shape).encode() + pixels.tobytes()  # all lossless converters look alike
        if key not in self._pictures:
            self._pictures[key] = self._asset(title, ".png")
            PIL.Image.fromarray(pixels).save(self.folder / self._pictures[key], compress_level=3)
        return self._pictures[key]
