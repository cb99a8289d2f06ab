import jinja2
import pytest

from readoutbench_leaderboard.site import template_cache


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("READOUTBENCH_CACHE", str(tmp_path))
    return tmp_path / "templates"


def render(text="{{ word }}", **options):
    loader, cache = jinja2.DictLoader({"page": text}), template_cache.TemplateCache()
    templates = jinja2.Environment(loader=loader, bytecode_cache=cache, **options)
    return templates.get_template("page").render(word="<b>")


def test_a_template_is_compiled_once_until_it_is_edited(monkeypatch):
    render()
    with monkeypatch.context() as patch:
        patch.delattr(jinja2.Environment, "compile")
        assert render() == "<b>"
    assert render("{{ word }}!") == "<b>!"


def test_other_code_does_not_use_or_keep_the_old_templates(folder, monkeypatch):
    render()
    monkeypatch.setattr(template_cache, "stamp", lambda *_: "later")
    assert render(autoescape=True) == "&lt;b&gt;"
    assert [path.name[:5] for path in folder.iterdir()] == ["later"]


def test_a_torn_file_is_compiled_again(folder):
    render()
    [path] = folder.iterdir()
    path.write_bytes(path.read_bytes()[:20])
    assert render() == "<b>"


def test_a_cache_that_cannot_be_used_stops_nothing(folder):
    folder.write_text("a file in the folder's place")
    assert render() == "<b>"
