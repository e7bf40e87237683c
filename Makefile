# Each target installs what it needs. `make help` lists them.

PYTHON ?= python3
NEWEST_PYTHON ?= $(shell .ci/newest-python)
PORT ?= 8000
NOTEBOOKS ?= chapters exercises/source
CHROMIUM ?= $(shell command -v chromium || command -v chromium-browser || command -v google-chrome)
export CHROMIUM

PY := .venv/bin/python
INSTALL := -m pip install --quiet --disable-pip-version-check
BUILD := $(PY) -m booktools build . --warningiserror --keep-going
# A notebook's cells share a kernel, so a file must stay with one worker.
IN_PARALLEL := -m pytest --numprocesses auto --dist loadfile --no-loadscope-reorder
PYTEST := OMP_NUM_THREADS=1 $(PY) $(IN_PARALLEL)
# The tests that start browsers and kernels go first, and the package's short ones fill the gaps.
LONG_TESTS := $(wildcard tests/site tests/assignments tests/grading tests/book chapters exercises/source)
SHORT_TESTS := $(filter-out $(LONG_TESTS) %/__pycache__, \
	$(patsubst %/.,%,$(wildcard tests/test_*.py tests/*/.))) submodnotes
PACKAGE_TESTS := $(addprefix tests/,algorithms examples figures functions inputs released) \
	$(filter-out tests/test_quoted_numbers.py,$(wildcard tests/test_*.py)) submodnotes
SITE := _build/html/index.html
FOR_SITE := dev $(if $(CHROMIUM),$(SITE))
SITE_SOURCES := _config.yml _toc.yml $(shell find chapters docs submodnotes booktools exercises/release \
	-type f ! -name '*.pyc' ! -path '*/.*' ! -name '* *' 2>/dev/null)

.PHONY: book serve pdf lab refresh quotes lint dev pins clean help
.PHONY: test test-fast test-code test-site test-notebooks test-replicas test-colab test-newest test-oldest
.DELETE_ON_ERROR:
.NOTPARALLEL:

define build-site
rm -rf _build/html _build/.doctrees _build/jupyter_execute
$(BUILD) || { rm -f $(SITE); exit 1; }
endef

book: .venv/.book ## Run every chapter and build the website in _build/html
	$(build-site)

$(SITE): $(SITE_SOURCES) .venv/.book
	$(build-site)

serve: $(SITE) ## Show the website at http://localhost:8000, building it if it is out of date
	$(PY) -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

pdf: .venv/.book ## Run every chapter and typeset _build/latex/submodnotes.pdf
	@command -v latexmk >/dev/null && command -v xelatex >/dev/null || \
		{ echo "make pdf needs latexmk and XeLaTeX: see docs/deploying.md" >&2; exit 1; }
	rm -rf _build/latex _build/.doctrees
	$(BUILD) --builder latex
	cd _build/latex && LATEXOPTS= latexmk -pdf -silent -halt-on-error submodnotes.tex || \
		{ grep -A 8 '^!' submodnotes.log; exit 1; }
	@! grep 'Missing character' _build/latex/submodnotes.log
	@# Whatever sticks out of the text by 20 points or more.
	@! grep -E 'Overfull .[hv]box \(([2-9]|[1-9][0-9]+)[0-9]\.' _build/latex/submodnotes.log
	@echo "The book is _build/latex/submodnotes.pdf"

lab: .venv/.book ## Open the chapters in JupyterLab
	$(PY) -m jupyterlab chapters/index.ipynb --ServerApp.root_dir=.

refresh: .venv/.book ## Store fresh outputs in the notebooks, or only in NOTEBOOKS=...
	$(PY) -m booktools.refresh $(NOTEBOOKS)

quotes: .venv/.book ## Accept a deliberate change to a number in the prose, and list the unbacked ones
	$(PY) -m booktools.quotes chapters/*.ipynb

# Building the website runs every chapter, and a test of the website compares those outputs with the
# stored ones. So nbval need run the chapters only where there is no browser, and no website is built.
test: $(FOR_SITE) ## Test the package, the notebooks, the grader and the website
	$(PYTEST) -m "not replica" $(filter-out $(if $(CHROMIUM),chapters),$(LONG_TESTS)) $(SHORT_TESTS)

test-fast: dev ## Test the package alone, with no notebook, kernel or browser
	$(PYTEST) -m "not slow" $(PACKAGE_TESTS)

test-code: dev ## Test the package, the notebooks' outputs and the numbers in the prose
	$(PYTEST) -m "not replica" $(filter-out tests/site,$(LONG_TESTS)) $(SHORT_TESTS)

test-site: $(FOR_SITE) ## Test the website in Chromium
	$(PYTEST) -m "not replica" tests/site

test-notebooks: dev ## Check every cell of every notebook with nbval, or only of NOTEBOOKS=...
	$(PYTEST) $(NOTEBOOKS)

test-replicas: dev .venv-binder/.ready .venv-colab/.ready ## Run a chapter on Binder's and Colab's versions
	$(PYTEST) -m replica tests/site/test_jupyterlab.py tests/book/test_colab.py

test-newest: ## Test the package on the newest Python here, with today's libraries
	$(NEWEST_PYTHON) -m venv --clear .venv-newest
	.venv-newest/bin/python $(INSTALL) -e '.[book]' -r tests/requirements.txt
	OMP_NUM_THREADS=1 .venv-newest/bin/python $(IN_PARALLEL) $(PACKAGE_TESTS)

test-oldest: .venv-oldest/.ready ## Test the package on the oldest libraries that pyproject.toml allows
	OMP_NUM_THREADS=1 .venv-oldest/bin/python $(IN_PARALLEL) $(PACKAGE_TESTS)

test-colab: .venv-colab/.ready ## Check every notebook, or only NOTEBOOKS=..., on Colab's older libraries
	OMP_NUM_THREADS=1 PYTHONPATH="$(CURDIR)" .venv-colab/bin/python -m pytest $(NOTEBOOKS)

lint: dev ## Check style and types
	$(PY) -m ruff check .
	$(PY) -m mypy

dev: .venv/.dev ## Install everything that the tests need

pins: ## Write constraints.txt anew, from a fresh installation of the requirements
	$(PYTHON) -m venv --clear _build/pins
	_build/pins/bin/python $(INSTALL) -r requirements-dev.txt
	{ grep '^#' constraints.txt; _build/pins/bin/python -m pip freeze --exclude-editable; } >_build/pins/new
	mv _build/pins/new constraints.txt

clean: ## Remove everything built
	rm -rf _build

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "%-16s%s\n", $$1, $$2}' $(MAKEFILE_LIST)

# Past this range the pinned scipy has no wheels, and pip would set out to compile it.
$(PY):
	@$(PYTHON) -c 'import sys; v = sys.version_info[:2]; (3, 11) <= v <= (3, 14) or \
	sys.exit("The book needs Python 3.11 to 3.14, not %d.%d: try make PYTHON=python3.11" % v)'
	$(PYTHON) -m venv .venv

.venv/.book: requirements.txt constraints.txt pyproject.toml | $(PY)
	$(PY) $(INSTALL) -r requirements.txt -c constraints.txt
	@# pip compiles all that it installs, except an editable project.
	$(PY) -m compileall -q submodnotes booktools grading
	touch $@

.venv/.dev: requirements-dev.txt requirements-grading.txt .venv/.book
	$(PY) $(INSTALL) -r requirements-dev.txt -c constraints.txt
	touch $@

# The steps of repo2docker, which builds Binder's image: its own JupyterLab, then requirements.txt,
# then the project. Binder copies the project; here it stays editable, so that the test sees changes.
.venv-binder/.ready: tests/site/binder-requirements.txt requirements.txt pyproject.toml | $(PY)
	$(PY) -m venv --clear .venv-binder
	.venv-binder/bin/python $(INSTALL) -r $<
	.venv-binder/bin/python $(INSTALL) -r requirements.txt
	touch $@

# What Colab has before a notebook's first cell runs, so not the project.
.venv-colab/.ready: tests/book/colab-requirements.txt | $(PY)
	$(PY) -m venv --clear .venv-colab
	.venv-colab/bin/python $(INSTALL) -r $<
	touch $@

# Each lower bound of the package's dependencies becomes an exact version.
.venv-oldest/.ready: tests/requirements.txt pyproject.toml | $(PY)
	$(PY) -m venv --clear .venv-oldest
	grep '^dependencies' pyproject.toml | grep -o '[a-z]*>=[0-9.]*' | sed 's/>=/==/' >.venv-oldest/pins
	.venv-oldest/bin/python $(INSTALL) -e '.[book]' -r $< -r .venv-oldest/pins
	touch $@

-include exercises/targets.mk benchmarks/targets.mk
