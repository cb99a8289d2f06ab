PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# Flags for `readoutbench fetch`, such as FETCH="--route index" or FETCH="--from DIR".
FETCH ?=
FETCH_MODELS = $(BIN)/readoutbench fetch photos brisque niqe $(FETCH) \
	|| echo "Going on without BRISQUE and NIQE; the ranking does not need them."

.PHONY: leaderboard test quick-test lint bench results site compare-pyiqa

## Rank every converter on the standard suite, and build the site in results/site.
leaderboard: $(VENV)/.installed
	@$(FETCH_MODELS)
	$(BIN)/readoutbench run standard

test: $(VENV)/.installed-test
	$(BIN)/pytest -n 2 --dist loadgroup

quick-test: $(VENV)/.installed-test
	$(BIN)/pytest -n 2 --dist loadgroup -m quick

lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports

bench: $(VENV)/.installed-test
	@$(FETCH_MODELS)
	@$(BIN)/readoutbench fetch camera-12 chip-12 $(FETCH) || echo "Going on without the real frames."
	$(BIN)/pytest benchmarks

## Bring the published results, and the pictures of the README and the manual, up to date.
results: $(VENV)/.installed
	$(BIN)/readoutbench fetch photos brisque niqe gb82 camera-12 chip-12 $(FETCH)
	$(BIN)/readoutbench run chip-12 chip-12-cds standard camera-12 gb82 sensor-12 low-light pixel-9 hdr --out leaderboard/results --no-site --no-published
	$(BIN)/python leaderboard/publish.py
	$(BIN)/python -m readoutbench_leaderboard.papers.store
	$(BIN)/python -m readoutbench_leaderboard.papers.distortions
	$(BIN)/python -m spice_check
	$(BIN)/python leaderboard/draw_readme_picture.py
	$(BIN)/python leaderboard/draw_manual_pictures.py

## The manual and the published leaderboard, in site/.
site: $(VENV)/.installed
	$(BIN)/mkdocs build --strict

## Several GB, and licensed for noncommercial use only; so it has its own environment, outside CI.
compare-pyiqa: VENV_PYIQA ?= .venv-pyiqa
compare-pyiqa:
	$(MAKE) VENV=$(VENV_PYIQA) $(VENV_PYIQA)/.installed-pyiqa
	$(VENV_PYIQA)/bin/readoutbench fetch brisque niqe $(FETCH)
	HF_HUB_OFFLINE=1 $(VENV_PYIQA)/bin/python examples/compare_with_pyiqa.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	@touch $@
