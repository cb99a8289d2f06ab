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
TECHNIQUES = """ar dual-gain early-stop fitted-ramp floating-point look-ahead-limit mrms pixel-cds
predictive-ramp sar self-reset sslar ssr time-to-saturation two-step"""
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
def results(tmp_path_factory):
    """Enough of the published results to have every case; all of them would take much longer."""
    folder = tmp_path_factory.mktemp("results")
    for suite in "chip-12", "chip-12-cds", "standard", "hdr":
        (folder / suite).mkdir()
        for name in ["suite.json", *(f"{name}.jsonl" for name in TECHNIQUES.split())]:
            shutil.copy(RESULTS / suite / name, folder / suite)
    shutil.copytree(
        RESULTS / "what-if", folder / "what-if", ignore=shutil.ignore_patterns("ssim-*", "snr-*")
    )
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
    ranking = functools.cache(lambda suite, **rules: rb.rank(results / suite, **rules))

    def rows(suite, tier, line_time, tier_holds=None):
        table = ranking(suite, line_time=line_time, tier_holds=tier_holds)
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


def figure(text):
    """The pages give three digits."""
    return pytest.approx(float(text.rstrip("×")), rel=5.1e-3)


def table_of(page):
    """By converter, the cells of the table of every converter, by their headings."""
    page.wait_for_selector("body[aria-busy=false]")
    cells = """table => [...table.rows].map(row =>
        [row.dataset.technique, [...row.cells].map(cell => cell.textContent)])"""
    (_, headings), *rows = page.locator(".order table").evaluate(cells)
    return {name: dict(zip(headings, row, strict=True)) for name, row in rows}


def choose(page, **choices):
    for name, value in choices.items():
        (page.fill if name == "overhead" else page.select_option)(f"[name={name}]", str(value))


def assert_shows(page, rows, plain, overhead):
    """The table, the rings of the plot and the sentences all have the figures of `rb.rank`."""
    shown = table_of(page)
    assert set(shown) == set(rows["technique"])
    gains = {}
    for row in rows.to_dict("records"):
        cells = shown[row["technique"]]
        gains[row["technique"]] = (plain + overhead) / (plain / row["speedup_at_tier"] + overhead)
        assert gains[row["technique"]] == figure(cells["frame rate"])
        assert row["speedup_at_tier"] == figure(cells["speed-up"])
        assert all(row[key] in cells["converter"] for key in ("full_name", "flags"))
        assert cells["hardware"] == row["hardware"]
    rings = page.locator(".plot .chosen title").all_text_contents()
    assert rings
    for name, gain in (ring.split(": ") for ring in rings):
        assert gains[name] == figure(gain)
    if page.locator(".story").count():
        told = re.findall(r"\((\S+)\), with ([\d.]+)× the frame rate", page.inner_text(".story"))
        assert told
        assert all(gains[name] == figure(gain) for name, gain in told)
    return shown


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
def test_the_first_screen_has_the_leaders_their_hardware_and_a_plot(opened, published, screen):
    with opened(published / "index.html", **screen) as page:
        table_of(page)
        leaders = page.locator("[data-leader]")
        names = leaders.evaluate_all("rows => rows.map(row => row.dataset.leader)")
        assert names == ["two-step", "ar", "sar", "predictive-ramp"]
        assert "It needs 1 ramp, 1 hold capacitor, 1 comparator." in leaders.first.inner_text()
        assert "this project's own proposal" in leaders.last.inner_text()
        for part in leaders.last, page.locator(".plot text", has_text="is better"):
            box = part.bounding_box()
            assert box["y"] + box["height"] < screen["viewport"]["height"]


def test_the_menu_opens_by_keyboard_in_a_narrow_window(opened, published):
    with opened(published / "index.html", viewport={"width": 600, "height": 700}) as page:
        menu = page.get_by_role("button", name="Menu")
        for _ in range(5):
            if not menu.evaluate("button => button === document.activeElement"):
                page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        assert menu.get_attribute("aria-expanded") == "true"
        for _ in range(12):
            if page.evaluate("document.activeElement.textContent.trim()") != "Ranking":
                page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        page.wait_for_url("**/ranking.html*")


def test_search_finds_converters_and_the_manual_from_disk(opened, published):
    with opened(published / "directory.html", **PHONE) as page:
        box = page.get_by_role("searchbox")
        box.fill("bayer plane")
        page.locator(".hits a[href*='metrics.html#colour-mosaics']").wait_for()
        box.fill("what-if curves")
        page.locator(".hits a[href*='does-it-hold.html#what-if-curves']").wait_for()
        box.fill("xyzzy")
        assert "No page" in page.locator(".hits").inner_text()
        box.fill("SSLAR")
        box.press("Enter")
        page.wait_for_url("**/technique-sslar.html#*")
        shown = {text.split(",")[0] for text in page.locator(".scores td").all_inner_texts()}
        assert shown > {"CCM", "HFM", "HS", "MSE", "SSIM", "BRISQUE", "NIQE", "PIQE"}


@pytest.mark.parametrize("name", ["index", "ranking"])
def test_both_pages_answer_as_rank_does(opened, published, rows_of, name):
    with opened(published / f"{name}.html") as page:
        rows = rows_of("chip-12", "snr-0.1", "fixed")
        shown = assert_shows(page, rows, 4112, 400)
        assert list(shown) == list(rows.sort_values("speedup_at_tier")["technique"])[::-1]
        for row in rows.itertuples():
            place = f"{row.place.replace('-', '–')} {row.division}"
            assert shown[row.technique]["place in its division"] == place
        for suite, tier, line, holds, plain, overhead in [
            ("chip-12", "snr-0.5", "variable", "on-average", 4112, 2000),
            ("standard", "ssim-0.98", "fixed", "in-every-scene", 256, 12.5),
            ("standard", "lossless", "variable", "on-average", 256, 0),
            ("hdr", "dr-96", "variable", "on-average", 65536, 0),
        ]:
            choose(page, suite=suite, tier=tier, line=line, holds=holds, overhead=overhead)
            assert_shows(page, rows_of(suite, tier, line, holds), plain, overhead)


def test_only_what_fits_a_column_is_shown(opened, published, rows_of):
    rows = rows_of("chip-12", "snr-0.1", "fixed")
    fitting = rows.query("ramps <= 1 and dac_bits == 0 and amplifiers == 0")
    with opened(published / "index.html", "?fits=one-ramp") as page:
        assert_shows(page, fitting, 4112, 400)
        assert {"mrms", "sar", "dual-gain"}.isdisjoint(fitting["technique"])
        assert re.search("do not fit your column: .*Successive", page.inner_text(".order"))


def test_the_published_circuits_are_among_the_conditions(opened, published, rows_of, results):
    curves = rb.describe_results(results)["chip-12-cds"]["what_if"]
    [spread] = [each for each in curves if each["key"] == "delay_spread"]
    [ar] = [x for x in spread["lines"] if (x["technique"], x["line_time"]) == ("ar", "fixed")]
    with opened(published / "index.html") as page:
        page.select_option("[name=circuit]", label="digital CDS, as in chip-12-cds")
        assert_shows(page, rows_of("chip-12-cds", "snr-0.1", "fixed"), 4384, 400)
        page.select_option("[name=circuit]", label="digital CDS, a delay spread of 1 clock rms")
        assert ar["figures"][spread["values"].index(1)] == figure(table_of(page)["ar"]["speed-up"])
        assert "a delay spread of 1 clock rms" in page.inner_text(".story")


def test_the_conditions_outlast_a_link_back_and_another_suite(opened, published, rows_of):
    rows = rows_of("chip-12", "snr-0.5", "variable", "on-average")
    with opened(published / "index.html") as page:
        choose(page, tier="snr-0.5", line="variable", holds="on-average", overhead=90)
        page.get_by_text("The whole ranking").click()
        assert_shows(page, rows, 4112, 90)
        choose(page, suite="standard")
        assert_shows(page, rows_of("standard", "ssim-0.98", "variable", "on-average"), 256, 90)
        choose(page, suite="chip-12")
        query = "?" + urlsplit(page.url).query
        choose(page, overhead=7)
        page.go_back()
        assert_shows(page, rows, 4112, 90)
    with opened(published / "ranking.html", query) as page:
        assert_shows(page, rows, 4112, 90)


def test_a_silly_overhead_is_refused(opened, published, rows_of):
    with opened(published / "index.html", "?suite=standard&tier=none&overhead=%3Cb%3E") as page:
        for text in "-5", "lots", "0x10", "1e999", "1,5", "64":
            assert "Give the overhead as a number" in page.get_by_role("status").inner_text()
            assert_shows(page, rows_of("standard", "ssim-0.98", "variable"), 256, 155)
            page.fill("[name=overhead]", text)
        page.press("[name=overhead]", "Enter")
        assert "25% of the plain ramp's 256 clocks" in page.get_by_role("status").inner_text()


def test_the_sentences_spare_neither_our_own_converter_nor_the_look_ahead(
    opened, published, rows_of
):
    with opened(published / "index.html") as page:
        table_of(page)
        text = page.inner_text(".story")
    rows = rows_of("chip-12", "snr-0.1", "fixed").set_index("technique")
    speedups, ours = rows["speedup_at_tier"], rows.loc["predictive-ramp"]
    assert "(predictive-ramp) is this project's own proposal, with no silicon." in text
    assert f"is {ours['speedup_at_tier'] / speedups['ar'] - 1:.0%} above that of the best" in text
    assert ("more row noise" in text) == (ours["row-noise"] > rows.loc["ar", "row-noise"])
    loss = (
        r"\(sslar\) gains nothing .* is ([\d.]+)×, because it waits 16 .*\(early-stop\).*standard"
    )
    assert speedups["sslar"] == figure(re.search(loss, text)[1])


def test_pixel_converters_are_one_click_away(opened, published):
    with opened(published / "index.html") as page:
        page.get_by_text("Pixel converters", exact=True).click()
        page.wait_for_url("**suite=hdr*")
        assert set(table_of(page)) == {"time-to-saturation", "self-reset", "floating-point"}


def test_without_scripts_the_front_page_has_the_leaders(opened, published):
    with opened(published / "index.html", java_script_enabled=False) as page:
        assert page.locator("form.choices").is_hidden()
        first = page.locator(".leaders tbody tr").first.inner_text()
    assert re.search("chip-12.*two-step.*1 ramp, 1 hold capacitor", first, re.DOTALL)


def test_does_it_hold(opened, published, rows_of):
    with opened(published / "does-it-hold.html", **LAPTOP) as page:
        order = page.locator("[data-order=shared-ramp]")
        suites = order.locator("th[colspan]").evaluate_all("a => a.map(e => e.firstChild.data)")
        cells = order.locator("tr:has([data-value=sslar]) td").all_text_contents()[1:]
        for suite, tier in ("chip-12", "snr-0.1"), ("standard", "ssim-0.98"):
            for at, line_time in enumerate(["fixed", "variable"], 2 * suites.index(suite)):
                row = rows_of(suite, tier, line_time).set_index("technique").loc["sslar"]
                place, _, speedup = cells[at].replace("–", "-").rpartition(" ")
                assert (row["place"], row["speedup_at_tier"]) == (place, figure(speedup))
        assert page.locator(".stale").count() == 0
        assert page.locator(".what-if[data-key=settling]").count() > 1
        assert page.locator(".what-if .plot").first.bounding_box()["y"] < 650
        for plot in page.locator(".what-if .plot").all():
            colours = plot.locator("g[fill]").evaluate_all(
                "a => a.map(g => g.getAttribute('fill'))"
            )
            in_colour = [each for each in colours if each != "#8a8a8a"]
            assert len(in_colour) == 2 * len(set(in_colour))  # once more in the legend


def test_a_converters_page_opens_on_its_ramp_its_idea_and_its_hardware(opened, published):
    with opened(published / "technique-sslar.html", **LAPTOP) as page:
        assert page.locator(".plot").first.bounding_box()["y"] < 300
        assert re.search("steps a whole window.*Hardware:", page.inner_text(".opening"), re.DOTALL)
        assert set(re.findall(r"\b0\.\d\.\d\b", page.inner_text("article"))) == {rb.__version__}
        page.get_by_text("wipe between").click()
        page.wait_for_url("**/side-by-side.html*")
        wipe = page.locator(".wipe:visible")
        choices = [wipe.locator(f"[name={name}]") for name in ("left", "right", "show")]
        assert [each.input_value() for each in choices] == ["sslar", "", "picture"]
        choices[0].select_option("ar")
        wipe.locator(".captions a").first.click()
        page.wait_for_url("**/technique-ar.html")
        page.go_back()
        assert choices[0].input_value() == "ar"
        assert "Accelerated ramp" in wipe.locator(".captions .left").inner_text()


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


def test_the_ranking_is_light_and_sorts(opened, published):
    loaded = "ranking.html", "assets/catalogue.js", "assets/views0.js"
    assert sum((published / name).stat().st_size for name in loaded) < 500_000
    with opened(published / "ranking.html", **LAPTOP) as page:
        settings = "".join(cells["setting"] for cells in table_of(page).values())
        assert not re.search("[a-z]{20}|00000000", settings)
        assert page.locator(".order .sheet").evaluate("e => e.scrollWidth - e.clientWidth") == 0
        for descending in False, True:
            page.locator(".order th button", has_text="mean SNR loss").click()
            figures = [float(cells["mean SNR loss, dB"]) for cells in table_of(page).values()]
            assert figures == sorted(figures, reverse=descending)


def test_plots(opened, published, results):
    """Points have names, the SSIM axis is spread, ink follows the scheme, and all can be saved."""

    def brightness():
        fill = plot.locator("text").first.evaluate("text => getComputedStyle(text).fill")
        return int(re.search(r"\((\d+)", fill)[1])

    with opened(published / "index.html", "?suite=standard", color_scheme="dark") as page:
        table_of(page)
        plot = page.locator(".plot")
        assert plot.locator("title", has_text="levels a row").count() > 0
        ticks = dict(
            plot.locator("text").evaluate_all(
                "all => all.map(e => [e.textContent, e.getBoundingClientRect().x])"
            )
        )
        assert ticks["1"] - ticks["0.98"] > 2 * (ticks["0.98"] - ticks["0.95"]) > 0
        saved, dark = plot.get_by_text("Save as SVG").get_attribute("href"), brightness()
        page.locator("[title='Switch to light']").click()
        assert brightness() < 60 < 180 < dark
    root = ElementTree.fromstring(unquote(saved.partition(",")[2]))
    assert root.tag == "{http://www.w3.org/2000/svg}svg"
    rows = csv.DictReader((published / "assets/ranking.csv").read_text("utf-8-sig").splitlines())
    assert sum(row["suite"] == "standard" for row in rows) == len(rb.rank(results / "standard"))


@pytest.mark.skipif(WINDOWS, reason="its files cannot have such names")
def test_names_stay_text(opened, hostile):
    showing = set()
    markup = 'article script:not([src^=assets]), [onerror], [href^="javascript"], em:text-is("b")'
    with opened(hostile / "index.html") as page:
        for path in set(hostile.glob("*.html")) - {hostile / "method.html"}:
            page.goto(path.as_uri())
            if path.stem in ("index", "ranking"):
                table_of(page)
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
