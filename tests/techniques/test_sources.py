"""What tables and bibliographies say of the built-in converters."""

from readoutbench_techniques.look_ahead import SSLAR
from readoutbench_techniques.plugin import readoutbench_techniques

BUILT_IN = readoutbench_techniques()


def test_each_has_a_full_name_of_its_own_that_fits_a_cell():
    names = {kind.full_name for kind in BUILT_IN}
    assert len(names) == len(BUILT_IN)
    assert all(0 < len(name) <= 32 for name in names)


def test_only_the_projects_own_and_the_textbooks_have_no_paper():
    bare = {kind.name for kind in BUILT_IN if not kind.papers}
    from_the_textbook = {"time-to-saturation", "self-reset"}
    own = {"early-stop", "fitted-ramp", "look-ahead-limit", "predictive-ramp"}
    assert bare == own | from_the_textbook


def test_a_key_names_one_paper():
    papers = [paper for kind in BUILT_IN for paper in kind.papers]
    by_key = {paper["key"]: paper for paper in papers}
    assert all(paper == by_key[paper["key"]] for paper in papers)


def test_a_variant_does_not_pass_for_its_parent():
    class Variant(SSLAR):
        name = "variant"

    class Named(SSLAR):
        name = "named"
        full_name = "Named ramp"

    assert (Variant.full_name, Variant.papers) == ("", ())
    assert (Named.full_name, SSLAR.full_name) == ("Named ramp", "Single-slope look-ahead ramp")
