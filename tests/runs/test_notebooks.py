"""Converters that are classes in a cell or a script, and results that draw themselves."""

import base64
import io
import subprocess
import sys
import threading

import nbclient
import nbformat
import numpy as np
import PIL.Image
import pytest

import readoutbench as rb
from support import ROOT, cli, tiny_suite, write

pytestmark = pytest.mark.xdist_group("notebooks")  # one worker runs the notebook

COARSE = """
class Coarse(rb.Technique):
    name = "coarse"

    def drive_ramp(self, ramp):
        for low in range(0, ramp.full_scale, {step}):
            ramp.step_to(low + {step})
            ramp.latch(low)
"""
SPEEDUP = """
def speedup():
    rb.run("tiny.toml", techniques=[Coarse], jobs=1)
    return rb.load_results("results").query("technique == 'coarse'")["speedup"].max()
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("notebook")


@pytest.fixture(scope="module")
def outputs(folder):
    """Run the example's cells, and then those of a user who edits a class."""
    tiny_suite(folder)
    write(folder / "beside.py", "def four():\n    return 4\n")
    book = nbformat.read(ROOT / "examples" / "notebook.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in book.cells)
    edits = [
        SPEEDUP + COARSE.format(step=2),
        "import beside\n" + COARSE.format(step="beside.four()"),
    ]
    book.cells += [nbformat.v4.new_code_cell(f"{text}\nprint(speedup())") for text in edits]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", str(folder / "ipython"))
        nbclient.NotebookClient(book, resources={"metadata": {"path": folder}}).execute()
    return [cell.outputs for cell in book.cells if cell.cell_type == "code"]


def test_results_draw_themselves(outputs):
    for [shown] in outputs[1:4]:
        picture = PIL.Image.open(io.BytesIO(base64.b64decode(shown.data["image/png"])))
        assert np.asarray(picture.convert("L")).std() > 10


def test_a_cells_class_is_compiled_and_ranked_under_a_progress_bar(outputs):
    bar, table = outputs[4]  # a controller that is not compiled would add a warning
    assert '<progress value="1">' in bar.data["text/html"]
    [row] = [row for row in table.data["text/html"].split("<tr>") if ">knee<" in row]
    assert "refereed" in row


def test_the_class_reaches_a_paper_without_its_notebook(outputs, folder):
    cli("paper", "results", "--out", "paper", "-t", "knee", cwd=folder)
    table = (folder / "paper" / "table.tex").read_text("utf-8")
    assert r"\textbf{Knee ramp with early stop (this work)}" in table
    assert r"\cite{otaka2005accelerated,snoeij2005lowpower}" in table


def test_a_redefined_class_is_computed_anew(outputs):
    assert [float(cell[-1].text) for cell in outputs[-2:]] == [2, 4]


def test_a_scripts_class_follows_its_variables(tmp_path):
    tiny_suite(tmp_path)
    loop = "for STEP in 2, 8:\n    print(speedup())\n"
    text = "import readoutbench as rb\n" + SPEEDUP + COARSE.format(step="STEP") + loop
    script = write(tmp_path / "script.py", text)
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["2.0", "8.0"], "")


def test_a_class_that_cannot_be_run_is_told_why(tmp_path):
    lock = threading.Lock()

    class Locked(rb.Technique):
        name = "locked"

        def drive_ramp(self, ramp):
            with lock:
                ramp.latch_rest(0)

    class Taken(Locked):
        name = "SSLAR"

    class Idle(rb.Technique):
        name = "idle"

    for given, cause in [
        (Locked, "cannot be sent to the workers.*lock"),
        (Locked(), "give the class Locked itself"),
        (Taken, "'SSLAR' is in use"),
        (Idle, "needs a method drive_ramp"),
        (int, "not a subclass"),
    ]:
        with pytest.raises(rb.UserError, match=cause):
            rb.run("quick", techniques=[given], out=tmp_path)
    assert not list(tmp_path.iterdir())
