"""Merged results that nobody here has checked say so."""

import readoutbench as rb
from support import cli, plugin_source, write

COARSE = "def control(self, c): return 8 + 16 * sum(~c.below(e) for e in range(16, 256, 16))"


def test_the_mark_stays_until_they_are_verified_or_computed_here(tmp_path):
    def marked():
        ranking = rb.rank(tmp_path / "results")
        return dict(ranking.query("unverified != ''")[["technique", "unverified"]].values)

    write(tmp_path / "p.py", plugin_source(theirs=COARSE))
    run = "run", "quick", "-t", "theirs", "--plugin", "p.py", "--no-site"
    cli(*run, "--out", "sent", cwd=tmp_path)
    cli("merge", "sent", "--verify", cwd=tmp_path)
    assert marked() == {
        "theirs": "the plugin p.py is not installed; install it, or give it with --plugin"
    }
    cli("site", cwd=tmp_path)
    pages = {path.stem: path.read_text("utf-8") for path in tmp_path.glob("results/site/*.html")}
    assert '"unverified":' in (tmp_path / "results/site/assets/views0.js").read_text("utf-8")
    assert "were not verified: the plugin p.py" in pages["technique-theirs"]
    assert "unverified" not in pages["technique-ssr"]

    cli(*run, cwd=tmp_path)
    assert list(marked()) == ["theirs"]
    cli(*run, "--recompute", cwd=tmp_path)
    assert not marked()

    (tmp_path / "results" / "quick" / "theirs.jsonl").unlink()
    cli("merge", "sent", cwd=tmp_path)
    assert marked() == {"theirs": "merged without --verify"}
    cli("merge", "sent", "--verify", "--plugin", "p.py", cwd=tmp_path)
    assert not marked()
