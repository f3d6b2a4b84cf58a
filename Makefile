PYTHON ?= python3
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
INSTALLED := $(VENV)/.installed
COURSE_TOOLS := $(VENV)/.course-installed
COURSE ?= _build/course
# TERM is the type of the terminal, unless it is given on the command line.
TERM_NAME ?= $(if $(findstring command,$(origin TERM)),$(TERM))
SITE := _build/.site-built
SOURCES := _config.yml _toc.yml $(shell find book src -type f -not -path '*/.*' -not -name '*.pyc')
BUILD := jupyter-book build . -W -n --keep-going
NB ?= $(wildcard book/*.ipynb)
# Without stored bytecode, every notebook's kernel would compile the package anew.
ACTIVATED := PATH="$(BIN):$$PATH" PYTHONDONTWRITEBYTECODE=
PYTEST := $(ACTIVATED) pytest --numprocesses auto --maxprocesses 4

.PHONY: book live serve course slides marks test lab refresh pdf lint benchmark-tools clean
.PHONY: test-unit test-released test-live test-environments test-pyodide test-versions test-install
.PHONY: test-course test-class sample-course

book: $(INSTALLED)  ## Build _build/html, running the notebooks that a change may affect
	rm -f $(SITE)
	$(ACTIVATED) $(BUILD)
	touch $(SITE)

live: $(SITE)  ## Build _build/live: the site with pages that run in the browser (PYODIDE=a copy)
	rm -rf _build/live
	$(ACTIVATED) python -m orbrel.publishing.live _build/html _build/live $(if $(PYODIDE),"$(PYODIDE)")

serve: live  ## Serve that site to this machine
	$(ACTIVATED) orbrel serve _build/live

course: $(COURSE_TOOLS)  ## Build the slides, assignments, project and exam (TERM_NAME=, TEAMS=)
	$(ACTIVATED) python -m teaching build --course "$(COURSE)" --term "$(TERM_NAME)" $(if $(TEAMS),--teams $(TEAMS))

slides: $(COURSE_TOOLS)  ## Build the deck of one class again (CLASS=4)
	$(ACTIVATED) python -m teaching slides --course "$(COURSE)" "$(CLASS)"

marks: $(COURSE_TOOLS)  ## Mark an assignment (ASSIGNMENT=1 FROM=the folder of notebooks ISOLATE=yes)
	$(ACTIVATED) python -m teaching mark --course "$(COURSE)" "$(ASSIGNMENT)" $(if $(FROM),--collect "$(FROM)") $(if $(filter-out no 0,$(ISOLATE)),--isolate)

test: $(SITE)  ## Run the unit tests, the notebooks under nbval, and the site in Chromium
	$(PYTEST) --dist loadfile --no-loadscope-reorder

test-unit: $(INSTALLED)  ## Run the library's tests alone, with no book and no browser
	$(PYTEST) --dist worksteal --quiet --ignore tests/book --ignore tests/site tests src

lab: $(INSTALLED)  ## Open the notebooks in JupyterLab
	$(ACTIVATED) jupyter lab book

refresh: $(INSTALLED)  ## Rerun the notebooks (or NB=book/x.ipynb) and store their text outputs
	$(ACTIVATED) python -m orbrel.publishing.refresh $(NB)

pdf:  ## Build the printable book in _build/latex
	@for tool in latexmk xelatex xindy; do command -v $$tool >/dev/null || { \
	  echo "make pdf needs LaTeX, and $$tool is missing. On Debian or Ubuntu, run:"; \
	  echo "  sudo apt-get install texlive-xetex texlive-latex-extra texlive-fonts-recommended fonts-freefont-otf latexmk xindy tex-gyre"; \
	  echo "Elsewhere, install TeX Live or MacTeX in full."; exit 1; }; done
	$(MAKE) $(INSTALLED)
	$(ACTIVATED) $(BUILD) --builder latex
	$(MAKE) -C _build/latex LATEXMKOPTS="-silent -halt-on-error"
	@echo "The book is _build/latex/spacecraft-reliability-computed.pdf"

lint: $(INSTALLED)  ## Check style, types, layers and docstrings
	$(ACTIVATED) ruff check .
	$(ACTIVATED) ruff format --check .
	$(ACTIVATED) mypy
	$(ACTIVATED) lint-imports
	$(ACTIVATED) python tests/docstring_sections.py

test-released: $(INSTALLED)  ## Check that what worked with each release still does
	$(PYTEST) --dist worksteal -m released tests/released

test-live: live  ## Drive a live page in Chromium, and recompute the ledger under Pyodide
	$(PYTEST) --dist loadfile -m live tests/live

test-course: sample-course  ## Build a course, open its slides in Chromium, and mark a small class
	$(PYTEST) --dist worksteal tests/teaching

test-environments: test-pyodide test-versions test-install test-class  ## The slow checks, not in .ci/run

test-pyodide: live  ## Run every notebook under Pyodide
	$(ACTIVATED) pytest -m pyodide tests/live

test-versions: $(INSTALLED)  ## Test the library on the lowest declared versions, and on the newest Python
	$(ACTIVATED) python tests/other_versions.py

test-install: $(INSTALLED)  ## Install from a wheel and from git into new environments, and use them
	$(ACTIVATED) pytest -m install tests/test_installed.py

test-class: sample-course live  ## Mark a class of 30, and do every assignment on the live site
	$(ACTIVATED) pytest -m whole_class tests/teaching

sample-course: $(COURSE_TOOLS)
	rm -rf _build/test-course
	$(ACTIVATED) python -m teaching build --course _build/test-course --teams 2

benchmark-tools:  ## Install the peers that benchmarks/ compares with, in an environment of their own
	$(PYTHON) -m venv $(VENV)-benchmark
	$(VENV)-benchmark/bin/python -m pip install --editable '.[benchmark]'

clean:  ## Remove what was built, except the course, which may hold submissions and marks
	rm -rf $(filter-out _build/course,$(wildcard _build/* _build/.[!.]*))

$(SITE): $(INSTALLED) $(SOURCES)
	$(MAKE) book

$(COURSE_TOOLS): $(INSTALLED)
	"$(BIN)/python" -m pip install --quiet --no-compile --constraint constraints.txt --editable '.[course]'
	touch $@

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: name one with make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	"$(BIN)/python" -m pip install --quiet --no-compile --constraint constraints.txt --editable '.[book,live,test]'
	touch $@
