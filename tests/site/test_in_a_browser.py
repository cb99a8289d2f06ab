"""The published site, and one of hostile names, opened from disk in headless Chromium."""

import contextlib
import csv
import functools
import html
import json
import os
import re
import shutil
import subprocess
import sys
import urllib.request
from urllib.parse import unquote, urlsplit
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import PIL.Image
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
    posix_only,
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
ODD_METRIC = "</td><img src=x onerror=alert(5)>"
HOSTILE_EXTRAS = f"""
@rb.hookimpl
def readoutbench_metrics():
    words = dict.fromkeys(["unit", "summary", "citation", "version"], {{text!r}})
    return [rb.Metric(name={ODD_METRIC!r}, compute=lambda t: 1, better="lower", **words)]

@rb.hookimpl
def readoutbench_datasets():
    load = lambda: rb.Image(np.arange(24 * 64).reshape(24, 64).astype(np.uint8), 8)
    scene = rb.Scene({{text!r}}, load, credit={{text!r}}, cut_from={{text!r}})
    return [rb.Dataset(name="odd", summary={{text!r}}, scenes=lambda bits: [scene])]
"""
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
PAGES = """ranking does-it-hold side-by-side techniques technique-predictive-ramp
technique-pixel-cds scenes measures rules case-study reproduction plugins"""
TECHNIQUES = """ar dual-gain early-stop fitted-ramp look-ahead-limit pixel-cds pixel-cds-gc
predictive-ramp sar sigma-delta sslar ssr"""
RESULTS = ROOT / "leaderboard" / "results"
LAPTOP = {"viewport": {"width": 1366, "height": 650}}
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True}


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
def results(tmp_path_factory, timed_results):
    """Enough of the published results to have every case; all of them would take much longer."""
    folder = tmp_path_factory.mktemp("results")
    for suite in "camera-12", "standard", "pixel-9":
        (folder / suite).mkdir()
        for name in ["suite.json", *(f"{name}.jsonl" for name in TECHNIQUES.split())]:
            shutil.copy(RESULTS / suite / name, folder / suite)
    shutil.copytree(
        RESULTS / "what-if", folder / "what-if", ignore=shutil.ignore_patterns("ssim-*", "snr-*")
    )
    shutil.copytree(timed_results, folder / timed_results.name)
    return folder


@pytest.fixture(scope="module")
def published(tmp_path_factory, results):
    """With the manual, as `make site` builds it."""
    site = tmp_path_factory.mktemp("published")
    words = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", site, "-f", "-"]
    config = (ROOT / "mkdocs.yml").read_text("utf-8")
    config = config.replace("leaderboard/results", json.dumps(str(results)))
    done = subprocess.run(words, cwd=ROOT, capture_output=True, encoding="utf-8", input=config)
    assert done.returncode == 0, done.stderr
    return site


@pytest.fixture(scope="module")
def rows_of(results):
    """The rows of `rb.rank` that have figures."""
    ranking = functools.cache(lambda suite, each: rb.rank(results / suite, line_time=each))

    def rows(suite, tier, line_time):
        table = ranking(suite, line_time)
        return table[table["tier"] == tier].dropna(subset="speedup")

    return rows


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    text = f"{HOSTILE}\n\n```\n# heading\n</p></div>\n```"
    text = f"</title></script></svg></option></a>\"'><img src=x onerror=alert(4)>\n{text}"
    told = f"__doc__ = citation = full_name = {text!r}\nassumptions = [{text!r}]"
    told += f"\nsilicon = {{{text!r}: {text!r}}}"
    told += f"\npapers = [dict(key='a', type='misc', title={text!r}, year={text!r})]"
    told += f"\nword: str = rb.setting('', {text!r})"
    told += f"\n@classmethod\ndef sweep(cls, chip): return [dict(word={HOSTILE!r})]"
    source = plugin_source(
        _x_="pass",
        index=told,
        raises=f"def control(self, c): raise OSError({text!r})",
        refuses=f"def objection(self, chip): return {text!r}",
    )
    source += HOSTILE_EXTRAS.format(text=text)
    plugin, scene = ("&b.py", "=&[l]") if WINDOWS else ("<b>.py", f"={HOSTILE}")  # it forbids more
    write(folder / plugin, source.replace('"_x_"', '"a._x_.b"'))
    quoted = json.dumps(text)
    keys = f'description = {quoted}\ndatasets = ["odd"]\n'
    keys += f"timing = {{name = {quoted}, clock_hz = 1e6, rows = 9}}"
    suite = tiny_suite(folder, keys, '["index", "raises", "refuses", "a._x_.b"]')
    write(suite, suite.read_text("utf-8").replace('"mse"', f'"mse", {json.dumps(ODD_METRIC)}'))
    write_scene(folder / "scenes" / f"{scene}.png", spread=5)
    vary = "--vary", "slew=2,1", "--tier", "lossless", "-t", "index", "--jobs", 1
    cli("what-if", suite, "--plugin", plugin, *vary, cwd=folder)
    cli("run", suite, "--plugin", plugin, status=1, cwd=folder)
    return folder / "results" / "site"


@pytest.fixture
def opened(browser):
    @contextlib.contextmanager
    def open_page(path, query="", **options):
        """Any console error, dialog, or request beyond the site's folder fails the test."""
        trouble = []

        def beyond(request):
            if not request.url.startswith(path.parent.as_uri()):
                trouble.append(request.url)

        with browser.new_context(offline=True, **options) as context:
            page = context.new_page()
            page.on("request", beyond)
            page.on("console", lambda said: said.type == "error" and trouble.append(said.text))
            page.on("pageerror", lambda error: trouble.append(str(error)))
            page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
            page.goto(path.as_uri() + query)
            yield page
        assert not trouble, path.name

    return open_page


def column(page, heading):
    cells = """table => [...table.rows].filter(row => row.offsetHeight)
        .map(row => [...row.cells].map(cell => cell.textContent))"""
    headings, *rows = page.locator(".filtered table").first.evaluate(cells)
    return [row[headings.index(heading)] for row in rows]


def figure(text):
    """The pages give three digits."""
    return pytest.approx(float(text.rstrip("×")), rel=5.1e-3)


def front_table(page):
    """By technique: rank, name, speed-up, gain, interval, and the other line time's speed-up."""
    cells = "rows => rows.map(r => [r.dataset.technique, [...r.cells].map(c => c.textContent)])"
    return dict(page.locator(".order:visible [data-technique]").evaluate_all(cells))


def assert_front_page_shows(page, rows, overhead):
    shown, (suite, line_time) = front_table(page), rows.iloc[0][["suite", "line_time"]]
    assert list(shown) == list(rows["technique"])
    # No published circuit slows the plain ramp, which so takes a clock a code.
    plain = 2 ** json.loads((RESULTS / suite / "suite.json").read_bytes())["suite"]["bits"]
    other = "fixed" if line_time == "variable" else "variable"
    for row in rows.to_dict("records"):
        rank, name, speedup, gain, interval, otherwise = shown[row["technique"]]
        if pd.isna(row["rank"]):
            assert rank == ""
        else:
            alike = rows[(rows["division"] == row["division"]) & (rows["rank"] == row["rank"])]
            assert rank == f"{row['rank']}{'=' * (len(alike) > 1)}"
        assert all(row[key] in name for key in ("technique", "full_name", "flags"))
        assert row["speedup_at_tier"] == figure(speedup)
        assert [row["speedup_low"], row["speedup_high"]] == [*map(figure, interval.split("–"))]
        assert row[f"{other}_line_speedup"] == figure(otherwise)
        assert (plain + overhead) / (plain / row["speedup_at_tier"] + overhead) == figure(gain)

    division = rows[~rows["baseline"]]["division"].iloc[0]
    leaders = rows[(rows["division"] == division) & (rows["rank"] == 1)]
    lead = page.locator(".story:visible li").first.inner_text().split(". ")[0]
    assert re.findall(r"\((\S+)\) at", lead) == list(leaders["technique"])
    assert ("tie for the lead" in lead) == (len(leaders) > 1)
    return len(leaders)


def dead_links(site):
    pages = {path.name: path.read_text("utf-8") for path in site.glob("*.html")}
    for name, text in pages.items():
        links = re.findall(r'<(\w+) [^<>]*?\b(?:href|src)="([^"]+)"', text)
        links += re.findall(r'data-(errors|picture)="([^"]+)"', text)
        for tag, link in links:
            parts = urlsplit(html.unescape(link))
            target = unquote(parts.path) or name
            if parts.scheme or parts.netloc:
                alive = tag == "a"
            elif tag == "a" and parts.fragment:
                alive = f'id="{parts.fragment}"' in pages.get(target, "")
            else:
                alive = (site / target).is_file()
            if not alive:
                yield name, link


def test_every_link_leads_somewhere_and_nothing_loads_from_outside(published, hostile):
    assert len([*published.glob("*.html")]) > 30
    assert not [*dead_links(published)]
    assert not [*dead_links(hostile)]


def test_every_kind_of_page_loads_and_fits_a_phone(opened, published):
    with opened(published / "index.html", **PHONE) as page:
        for name in [*PAGES.split(), "index"]:
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, page.url
            page.goto((published / f"{name}.html").as_uri())


@pytest.mark.parametrize("screen", [PHONE, LAPTOP], ids=["phone", "laptop"])
def test_the_first_screen_has_the_leaders_and_one_plot(opened, published, screen):
    with opened(published / "index.html", **screen) as page:
        leaders = page.locator(".best:visible [data-leader]")
        names = leaders.evaluate_all("rows => rows.map(row => row.dataset.leader)")
        assert names == ["ar", "dual-gain", "sar", "predictive-ramp"]
        assert "2005" in leaders.first.inner_text()
        assert "This project's own proposal" in leaders.last.inner_text()
        for part in leaders.last, page.locator(".plot:visible text", has_text="is better"):
            box = part.bounding_box()
            assert box["y"] + box["height"] < screen["viewport"]["height"]


def test_search_finds_converters_and_the_manual_from_disk(opened, published):
    with opened(published / "directory.html", **PHONE) as page:
        box = page.get_by_role("searchbox")
        box.fill("bayer plane")
        page.locator(".hits a[href*='metrics.html#colour-mosaics']").wait_for()
        box.fill("xyzzy")
        assert "No page" in page.locator(".hits").inner_text()
        box.fill("SSLAR")
        box.press("Enter")
        page.wait_for_url("**/technique-sslar.html#*")
        shown = {text.split(",")[0] for text in page.locator(".scores td").all_inner_texts()}
        assert shown > {"CCM", "HFM", "HS", "MSE", "SSIM", "BRISQUE", "NIQE", "PIQE"}


def test_the_front_page_answers_as_rank_does(opened, published, rows_of):
    with opened(published / "index.html") as page:
        assert_front_page_shows(page, rows_of("camera-12", "snr-0.1", "fixed"), 0)
        assert page.locator(".order .gain:visible").count() == 0  # it would repeat the speed-up
        leaders = []
        for suite, tier, line_time, overhead in [
            ("camera-12", "snr-0.5", "variable", 600),
            ("standard", "ssim-0.98", "fixed", 12.5),
            ("standard", "lossless", "variable", 0),
            ("pixel-9", "fpn-8", "variable", 40),
        ]:
            page.select_option("[name=suite]", suite)
            page.select_option("[name=tier]", tier)
            page.select_option("[name=line]", line_time)
            page.fill("[name=overhead]", str(overhead))
            leaders.append(assert_front_page_shows(page, rows_of(suite, tier, line_time), overhead))
        assert min(leaders) == 1 < max(leaders)
        assert page.locator(".order .gain:visible").count() > 0
        [clocks] = rows_of(suite, tier, line_time).query("technique == 'pixel-cds'")["frame_clocks"]
        told = f"For 150 rows. Its best setting takes {clocks:.0f} clocks a frame."
        assert told in front_table(page)["pixel-cds"][1]
        assert page.locator(".not-applicable:visible").count() == 1
        page.reload()
        assert_front_page_shows(page, rows_of(suite, tier, line_time), overhead)


def test_one_time_axis_has_all_column_converters_in_one_order(opened, published, rows_of):
    rows = rows_of("quick", "snr-0.1", "fixed").sort_values("speedup_at_tier", ascending=False)
    assert list(rows["division"]) != list(rows_of("quick", "snr-0.1", "fixed")["division"])
    with opened(published / "index.html", "?suite=quick", **PHONE) as page:
        assert "one time axis" in (text := page.locator("article").inner_text())
        assert "not as short" not in text
        assert "gain in frame rate" in page.locator(".plot:visible").text_content()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.fill("[name=overhead]", "100")
        shown = front_table(page)
    assert list(shown) == list(rows["technique"])
    for row in rows.to_dict("records"):
        _, gain, _, _, hardware, mean, worst, rank = shown[row["technique"]]
        assert (4096 + 100) / (4096 / row["speedup_at_tier"] + 100) == figure(gain)
        assert hardware == row["division"] + row["uses"].replace("none", "")
        assert row["quality"] == figure(mean)
        assert row["worst_quality"] == figure(worst.removesuffix(row["worst_scene"]))
        assert rank == str(row["rank"])


def test_with_no_second_setting_to_mix_in_the_gain_is_that_of_rank(opened, published, rows_of):
    rows = rows_of("standard", "lossless", "variable")
    with opened(published / "index.html", "?suite=standard&tier=lossless") as page:
        gains = [figure(cells[3]) for cells in front_table(page).values()]
    assert list(rows["frame_rate_gain"]) == gains


def test_a_silly_overhead_is_refused(opened, published, rows_of):
    with opened(published / "index.html", "?suite=standard&tier=none&overhead=%3Cb%3E") as page:
        for text in "", "-5", "lots", "0x10", "1e999", "1,5":
            assert "Give the overhead as a number" in page.get_by_role("status").inner_text()
            assert_front_page_shows(page, rows_of("standard", "ssim-0.98", "variable"), 155)
            page.fill("[name=overhead]", text)
        page.fill("[name=overhead]", "64")
        page.press("[name=overhead]", "Enter")
        assert "25% of the plain ramp's 256 clocks" in page.get_by_role("status").inner_text()


def test_without_scripts_the_front_page_shows_the_default(opened, published, rows_of):
    with opened(published / "index.html", java_script_enabled=False) as page:
        assert_front_page_shows(page, rows_of("camera-12", "snr-0.1", "fixed"), 0)
        assert page.locator("form.choices").is_hidden()
        assert page.locator(".plot:visible").count() == 1
        text = page.locator("article").inner_text()
    rows = rows_of("camera-12", "snr-0.1", "fixed").set_index("technique")
    ours, control = rows.loc["predictive-ramp"], rows.loc["fitted-ramp"]
    assert f"is {ours['speedup_at_tier'] / control['speedup_at_tier'] - 1:.0%} faster" in text
    assert ("more row noise" in text) == (ours["row-noise"] > control["row-noise"])
    assert "this project's own proposal, with no silicon" in text
    assert "none is a night scene" in text


def test_does_it_hold(opened, published, rows_of):
    with opened(published / "does-it-hold.html") as page:
        order = page.locator("[data-order=shared-ramp]")
        suites = order.locator("th[colspan]").evaluate_all("a => a.map(e => e.firstChild.data)")
        cells = order.locator("tr:has([data-value=sslar]) td").all_text_contents()[1:]
        for suite, tier in ("camera-12", "snr-0.1"), ("standard", "ssim-0.98"):
            for place, line_time in enumerate(["fixed", "variable"], 2 * suites.index(suite)):
                row = rows_of(suite, tier, line_time).set_index("technique").loc["sslar"]
                rank, speedup = cells[place].split()
                assert (row["rank"], row["speedup_at_tier"]) == (
                    int(rank.rstrip("=")),
                    figure(speedup),
                )
        assert page.locator(".what-if .plot").count() == 2 * 2 * 3  # keys, line times, divisions
        assert page.locator(".stale").count() == 0
        page.select_option("[name=suite]", "standard")
        labels = page.locator("[data-suite]:visible .plot").all_text_contents()
        assert all("standard" in label and "Accelerated ramp (ar)" in label for label in labels)
        assert ["row overhead" in labels[0], "SSIM" in labels[1], "energy" in labels[2]] == [
            True
        ] * 3


def test_the_wipe_answers_to_keys_pointer_and_touch(opened, published, rows_of):
    rows = rows_of("standard", "ssim-0.98", "variable").set_index("technique")
    with opened(published / "side-by-side.html", "?suite=standard&left=ar", **PHONE) as page:
        wipe = page.locator(".wipe:visible")
        frame, right = wipe.locator(".frame"), wipe.locator("img.right")

        def split():
            return right.evaluate("e => getComputedStyle(e).clipPath").split()[-1].rstrip(")")

        def errors_of(name):
            wipe.locator("[name=right]").select_option(name)
            return np.asarray(PIL.Image.open(published / right.get_attribute("src")))

        wipe.locator("[name=show]").select_option("errors")
        assert (errors_of("look-ahead-limit") == 255).all()
        exhibit = rb.describe_results(RESULTS / "standard" / "sslar.jsonl")["standard"]
        wrong = exhibit["techniques"]["sslar"]["exhibit"]["error"] != 0
        assert np.array_equal((errors_of("sslar") < 255).any(axis=2), wrong)
        qualities = [float(text) for text in wipe.locator(".captions .quality").all_text_contents()]
        assert qualities == pytest.approx(list(rows.loc[["ar", "sslar"], "quality"]), abs=5e-5)

        wipe.get_by_role("slider").press("ArrowRight")
        assert split() == "51%"
        width = frame.bounding_box()["width"]
        frame.tap(position={"x": width / 4, "y": 20})
        assert split() == "25%"
        frame.drag_to(frame, target_position={"x": width * 0.8, "y": 20})
        assert split() == "80%"


def test_filtering_and_sorting(opened, published, rows_of):
    with opened(published / "ranking.html", **LAPTOP) as page:
        beyond = "e => e.scrollWidth - e.clientWidth"
        assert page.locator(".md-typeset__scrollwrap").first.evaluate(beyond) == 0
        assert not re.search("[a-z]{20}|00000000", "".join(column(page, "setting")))
        assert set(column(page, "suite")) == {"camera-12"}
        assert set(column(page, "tier")) == {"snr-0.1"}
        assert "not applicable" not in "".join(column(page, "notes"))
        assert "pixel-cds-gc" in page.locator(".not-applicable:visible").inner_text()
        page.select_option("[name=suite]", "standard")
        page.select_option("[name=division]", "column-dac")
        page.select_option("[name=tier]", "ssim-0.95")
        rows = rows_of("standard", "ssim-0.95", "variable").query("division == 'column-dac'")
        names = [name.rstrip(" 0123456789") for name in column(page, "converter")]
        assert names == list(rows["full_name"] + " " + rows["technique"])
        assert list(rows["quality"]) == [*map(figure, column(page, "mean SSIM"))]
        assert page.locator("th:visible", has_text="other line time").count() == 0  # it repeats
        assert list(rows["speedup_at_tier"]) == [*map(figure, column(page, "speed-up"))]
        assert page.locator(".plot:visible").count() == 2
        query = "?" + urlsplit(page.url).query
        page.select_option("[name=suite]", "pixel-9")
        page.select_option("[name=division]", "")
        page.select_option("[name=tier]", "")
        for descending in False, True:
            page.locator(".filtered th button", has_text="speed-up").click()
            figures = [float(text) for text in column(page, "speed-up") if text]
            assert figures == sorted(figures, reverse=descending)
            assert len(set(figures)) > 1
            assert column(page, "speed-up")[-1] == ""
        page.goto((published / "ranking.html").as_uri() + query)
        assert column(page, "tier") == ["ssim-0.95"] * len(rows)


def test_plots(opened, published, results):
    """Points have names, the SSIM axis is spread, ink follows the scheme, and all can be saved."""

    def brightness():
        fill = plot.locator("text").first.evaluate("text => getComputedStyle(text).fill")
        return int(fill.split("(")[1].split(",")[0])

    with opened(published / "index.html", "?suite=standard", color_scheme="dark") as page:
        plot = page.locator(".plot:visible")
        point = plot.locator("path:has(title)", has_text="predictive-ramp, levels ").last
        point.scroll_into_view_if_needed()
        box = point.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        assert "× at ssim 0.9" in page.locator("path:hover title").text_content()
        ticks = dict(
            plot.locator("text").evaluate_all(
                "all => all.reverse().map(e => [e.textContent, e.getBoundingClientRect().x])"
            )
        )
        assert ticks["1"] - ticks["0.98"] > 2 * (ticks["0.98"] - ticks["0.95"]) > 0
        saved, dark = plot.get_by_text("Save as SVG").get_attribute("href"), brightness()
        page.locator("[title='Switch to light']").click()
        assert brightness() < 60 < 180 < dark
    assert ElementTree.parse(published / saved).getroot().tag == "{http://www.w3.org/2000/svg}svg"
    rows = csv.DictReader((published / "assets/ranking.csv").read_text("utf-8-sig").splitlines())
    assert sum(row["suite"] == "standard" for row in rows) == len(rb.rank(results / "standard"))


@pytest.mark.skipif(WINDOWS, reason="its files cannot have such names")
def test_names_stay_text(opened, hostile):
    showing = set()
    markup = 'article script, [onerror], [href^="javascript"], em:text-is("b")'
    with opened(hostile / "index.html") as page:
        for path in set(hostile.glob("*.html")) - {hostile / "method.html"}:
            page.goto(path.as_uri())
            assert page.locator(markup).count() == 0, path.name
            assert page.locator("h1").count() == 1, path.name
            if HOSTILE in page.locator("article").text_content():
                showing.add(path.stem)
        page.goto((hostile / "technique-index.html").as_uri())
        assert HOSTILE in page.title()
        page.get_by_role("searchbox").fill("onerror")
        assert "<img src=x" in page.locator(".hits a").first.inner_text()
        assert page.locator(markup).count() == 0
    assert showing >= {
        *("index", "ranking", "does-it-hold", "side-by-side", "scenes", "techniques"),
        *("technique-index", "technique-raises"),
    }
    assert f"'={HOSTILE}" in (hostile / "assets/cases.csv").read_text("utf-8-sig")


def test_a_users_own_what_if_is_on_their_site(hostile):
    assert 'class="what-if" data-key="slew"' in (hostile / "does-it-hold.html").read_text("utf-8")


def test_a_users_own_scenes_have_pictures(hostile):
    assert (hostile / "scenes.html").read_text("utf-8").count('<img src="assets/') == 5
    assert 'alt="Before"' in (hostile / "technique-ssr.html").read_text("utf-8")


def test_a_site_replaces_only_a_site(hostile, tmp_path):
    write(tmp_path / "thesis.tex", "years of work")
    assert "holds other files" in mistake("site", hostile.parent, "--out", tmp_path)
    assert (tmp_path / "thesis.tex").exists()


@posix_only
def test_a_full_disk_gets_one_line_and_keeps_the_old_site(hostile, tmp_path):
    import resource

    old = shutil.copytree(hostile, tmp_path / "site")
    before = sorted(old.rglob("*"))

    def fill_up():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    line = mistake("site", hostile.parent, "--out", old, preexec_fn=fill_up)
    assert line == f"error: cannot write the site in {old}: File too large"
    assert sorted(old.rglob("*")) == before


def test_markdown_brings_a_search_that_has_its_index(hostile, tmp_path):
    cli("site", hostile.parent, "--out", tmp_path / "source", "--markdown")
    build = [sys.executable, "-m", "mkdocs", "build", "--quiet"]
    subprocess.run(build, cwd=tmp_path / "source", check=True)
    site = tmp_path / "source" / "site"
    assert "assets/search.js" not in (site / "index.html").read_text("utf-8")
    assert (site / "search" / "search_index.json").is_file()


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
