"""What has been released stays. Add to these lists; never take away."""

import inspect

import readoutbench as rb
import readoutbench.plots
import readoutbench.tex

NAMES = """Array Chip Circuit Column Columns Comparison Conversion Dataset Download Frame Image
ImageFile Linearity Metric MetricFamily NoValue Overheads Pixel Ramp Reader ReadoutWarning Release
Samples Scene Sensor Technique Trial UserError hookimpl kernel"""
FUNCTIONS = {
    "characterize": "technique bits settings",
    "compare": "a b scenes scan overheads",
    "convert": "pixels technique bits settings",
    "describe_results": "results more published",
    "export": "table path",
    "expose": "light sensor bits seed",
    "find_metric": "name",
    "grid": "values",
    "load_dataset": "name bits",
    "load_image": "path bits options",
    "load_results": "results more published",
    "plugin_files": "files",
    "print_json": "data",
    "print_table": "headings rows title",
    "rank": "results more line_time published tier_holds",
    "row_ccm": "codes bits",
    "run": "suites out techniques images jobs timeout scheduler skip_unreadable "
    "recompute line_time published tier_holds read_options",
    "score": "metric image reference bits cfa options",
    "setting": "default description bounds",
}


def test_the_public_names():
    assert set(rb.__all__) == {*NAMES.split(), *FUNCTIONS}
    assert all(getattr(rb, name) is not None for name in rb.__all__)
    assert readoutbench.tex.__all__ == ["column_table", "text"]
    assert readoutbench.plots.__all__ == [
        "Chart",
        "Series",
        "comparison_charts",
        "ramp_chart",
        "save",
    ]


def test_their_arguments():
    assert {
        n: " ".join(inspect.signature(getattr(rb, n)).parameters) for n in FUNCTIONS
    } == FUNCTIONS
