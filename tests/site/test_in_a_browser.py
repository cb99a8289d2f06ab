"""The published site, and one of hostile names, opened from disk in headless Chromium."""

import contextlib
import csv
import json
import os
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path
from urllib.parse import urlsplit
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright

import readoutbench as rb
from support import (
    ROOT,
    WINDOWS,
    cli,
    command,
    mistake,
    plugin_source,
    tiny_suite,
    write,
    write_scene,
)

# One browser and one build serve the whole file.
pytestmark = pytest.mark.xdist_group("browser")

HOSTILE = (
    "<img src=x onerror=alert(1)><script>alert(2)<\\script> "
    "[l](javascript:alert(3)) *b* {{7*7}} $x$ |"
)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
PAGES = """index ranking techniques technique-sslar technique-pixel-cds scenes measures rules
case-study reproduction plugins"""


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if os.environ.get("READOUTBENCH_REQUIRE_BROWSER") else pytest.skip)(
            "no chromium on PATH"
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    site = tmp_path_factory.mktemp("published")
    words = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", site]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return site


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    text = f"{HOSTILE}\n\n```\n# heading\n</p></div>\n```"
    told = (
        f"__doc__ = citation = {text!r}\nassumptions = [{text!r}]\nsilicon = {{{text!r}: {text!r}}}"
    )
    told += f"\nword: str = rb.setting('', {text!r})"
    told += f"\n@classmethod\ndef sweep(cls, chip): return [dict(word={HOSTILE!r})]"
    source = plugin_source(
        _x_="pass", index=told, raises=f"def control(self, c): raise OSError({text!r})"
    )
    plugin, scene = ("&b.py", "=&[l]") if WINDOWS else ("<b>.py", f"={HOSTILE}")  # it forbids more
    write(folder / plugin, source.replace('"_x_"', '"a._x_.b"'))
    suite = tiny_suite(
        folder, f"description = {json.dumps(text)}", '["index", "raises", "a._x_.b"]'
    )
    write_scene(folder / "scenes" / f"{scene}.png", spread=5)
    cli("run", suite, "--plugin", plugin, status=1, cwd=folder)
    return folder / "results" / "site"


@contextlib.contextmanager
def opened(browser, path, query="", **options):
    """Any console error, dialog, or request beyond the site's folder fails the test."""
    trouble = []

    def only_the_site(route):
        if route.request.url.startswith(path.parent.as_uri()):
            route.continue_()
        else:
            trouble.append(route.request.url)
            route.abort()

    with browser.new_context(**options) as context:
        context.route("**/*", only_the_site)
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri() + query)
        yield page
    assert not trouble, path.name


def column(page, heading):
    table = page.locator(".filtered table").first
    index = table.locator("th").all_text_contents().index(heading)
    return table.locator(f"tbody tr:visible td:nth-child({index + 1})").all_text_contents()


def test_every_page_loads_and_every_link_leads_somewhere(browser, published):
    pages = sorted(set(published.glob("*.html")) - {published / "404.html"})
    assert len(pages) > 40
    for path in pages:
        with opened(browser, path) as page:
            links = page.eval_on_selector_all(
                "article a[href], img", "all => all.map(e => e.href ?? e.src)"
            )
        local = [
            Path(urllib.request.url2pathname(urlsplit(link).path))
            for link in links
            if link.startswith("file:")
        ]
        assert local
        assert not [link for link in local if not link.is_file()], path.name


def test_the_front_page_names_the_leaders(browser, published):
    leaders = rb.rank(ROOT / "leaderboard/results/standard").query(
        "tier == 'ssim-0.98' and rank == 1"
    )
    with opened(browser, published / "index.html") as page:
        assert page.locator(".leader a").all_text_contents()[:3] == list(leaders["technique"])
        assert page.locator(".leader").count() == 4
        assert f"{leaders['speedup'].iloc[0]:.1f}×" in page.locator(".beside li").first.inner_text()


def test_filtering_and_sorting(browser, published):
    with opened(browser, published / "ranking.html") as page:
        assert set(column(page, "suite")) == {"standard"}
        assert set(column(page, "tier")) == {"ssim-0.98"}
        page.select_option("[name=suite]", "sensor-12")
        page.select_option("[name=division]", "column-dac")
        page.select_option("[name=tier]", "snr-0.5")
        assert set(column(page, "technique")) == {
            "sar",
            "ss-sar",
            "sar-ss",
            "predictive-sar",
            "sigma-delta",
            "cyclic-cyclic",
            "cyclic-cyclic-sar",
        }
        assert page.locator(".plot:visible").count() == 1
        query = "?" + urlsplit(page.url).query
        page.select_option("[name=division]", "")
        for descending in False, True:
            page.get_by_role("button", name="speed-up").click()
            figures = [float(text) for text in column(page, "speed-up") if text]
            assert figures == sorted(figures, reverse=descending)
            assert min(figures) < 10 < 100 < max(figures)
            assert column(page, "speed-up")[-1] == ""
    with opened(browser, published / "ranking.html", query) as page:
        assert column(page, "tier") == ["snr-0.5"] * 7


def test_points_have_names_and_plots_and_results_can_be_saved(browser, published):
    with opened(browser, published / "index.html") as page:
        point = page.locator(".plot use:has(title)", has_text="predictive-ramp budget=0.94")
        point.scroll_into_view_if_needed()
        box = point.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        assert "× at ssim 0.98" in page.locator("use:hover title").text_content()
        saved = page.get_by_text("Save as SVG").get_attribute("href")
    assert ElementTree.parse(published / saved).getroot().tag == "{http://www.w3.org/2000/svg}svg"
    rows = list(
        csv.DictReader((published / "assets/ranking.csv").read_text("utf-8-sig").splitlines())
    )
    assert len(rows) == len(rb.rank(ROOT / "leaderboard/results"))


def test_plots_take_their_ink_from_the_colour_scheme(browser, published):
    def brightness(scheme):
        with opened(browser, published / "index.html", color_scheme=scheme) as page:
            fill = page.locator(".plot text").first.evaluate("text => getComputedStyle(text).fill")
        return int(fill.split("(")[1].split(",")[0])

    assert brightness("light") < 60 < 180 < brightness("dark")


@pytest.mark.parametrize("name", PAGES.split())
def test_nothing_is_wider_than_a_phone(browser, published, name):
    with opened(
        browser, published / f"{name}.html", viewport={"width": 360, "height": 740}
    ) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.skipif(WINDOWS, reason="its files cannot have such names")
def test_names_stay_text(browser, hostile):
    showing = set()
    for path in set(hostile.glob("*.html")) - {hostile / "404.html"}:
        with opened(browser, path) as page:
            assert (
                page.locator(
                    'article :is(script, [onerror], [href^="javascript"], em:text-is("b"))'
                ).count()
                == 0
            )
            assert "heading" not in "".join(page.locator("h1").all_text_contents())
            if HOSTILE in page.locator("article").text_content():
                showing.add(path.stem)
    assert showing >= {
        "index",
        "ranking",
        "scenes",
        "techniques",
        "technique-index",
        "technique-raises",
    }
    assert f"'={HOSTILE}" in (hostile / "assets/cases.csv").read_text("utf-8-sig")


def test_a_users_own_scenes_have_pictures(hostile):
    assert (hostile / "scenes.html").read_text("utf-8").count('<img src="assets/') == 4
    assert 'alt="Before"' in (hostile / "technique-ssr.html").read_text("utf-8")


def test_a_site_replaces_only_a_site(hostile, tmp_path):
    write(tmp_path / "thesis.tex", "years of work")
    assert "holds other files" in mistake("site", hostile.parent, "--out", tmp_path)
    assert (tmp_path / "thesis.tex").exists()


def test_serving(hostile, tmp_path):
    words = command("site", hostile.parent, "--out", tmp_path, "--serve", "--port", 0)
    with subprocess.Popen(
        words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            url = next(line for line in server.stderr if "serving" in line).split()[2]
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as reply:
                assert b"Which converter should I use?" in reply.read()
        finally:
            server.terminate()
