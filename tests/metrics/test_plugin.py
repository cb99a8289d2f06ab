import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import readoutbench as rb
from readoutbench_metrics.kernels import error, ssim

NAMES = ("ccm", "hfm", "hs", "mse", "psnr", "ssim", "brisque", "niqe", "piqe")


def run_python(program, **environment):
    command, environment = [sys.executable, "-c", program], os.environ | environment
    return subprocess.check_output(command, env=environment, text=True).split()


@pytest.mark.parametrize(
    ("hook", "too_heavy"),
    [("commands", {"numpy"}), ("downloads", {"numpy"}), ("metrics", {"numba", "scipy", "torch"})],
)
def test_hooks_import_nothing_heavy(hook, too_heavy):
    program = f"import sys, readoutbench_metrics.plugin as p; p.readoutbench_{hook}()"
    assert not too_heavy & set(run_python(f"{program}; print(*sys.modules)"))


@pytest.mark.usefixtures("fetched_models")
def test_kernels_stay_in_bounds_and_score_the_same_from_their_cache(tmp_path):
    program = f"""
import numpy, readoutbench as rb
image, reference = numpy.random.default_rng(0).integers(1 << 16, size=(2, 107, 279))
for name in {NAMES}:
    print(rb.score(name, image, reference=reference, bits=16).hex())
"""
    cold, warm = (run_python(program, NUMBA_CACHE_DIR=str(tmp_path / "plain")) for _ in range(2))
    assert cold == warm
    run_python(program, NUMBA_CACHE_DIR=str(tmp_path / "checked"), NUMBA_BOUNDSCHECK="1")


def test_writable_arrays_cost_no_second_compilation(camera):
    frozen = camera.view()
    frozen.flags.writeable = False
    for image in (camera, frozen):
        rb.score("ssim", image, reference=image)
        rb.score("mse", image, reference=image)
    for kernel in (ssim._losses, error._squared_error):
        assert not any(codes.mutable or ideal.mutable for codes, ideal, *_ in kernel.signatures)


@pytest.mark.usefixtures("fetched_models")
@pytest.mark.parametrize("name", NAMES)
def test_no_metric_holds_the_frame_in_floats(camera, name):
    frame = np.tile(camera, (8, 2))
    rb.score(name, camera, reference=camera)  # compile first
    tracemalloc.start()
    try:
        rb.score(name, frame, reference=frame)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 3 * frame.size
