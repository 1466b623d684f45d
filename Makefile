# Every target installs what it needs into .venv, and rebuilds what has changed. See docs/development.md.

PYTHON ?= python3
WERROR ?= OFF
CORPUS ?= ../shared/corpus
DURATION ?= 600

BIN := .venv/bin
PIP := -m pip --quiet --disable-pip-version-check
NATIVE := $(shell find mddg compiler heuristics queries -name '*.[ch]pp')
IN_PLACE := --no-build-isolation --no-deps -Ccmake.define.MDDG_WERROR=$(WERROR)

export PATH := $(CURDIR)/$(BIN):$(PATH)
# The tests start Python hundreds of times, and each start would compile NumPy anew.
unexport PYTHONDONTWRITEBYTECODE
# A compiler for each core: Ninja's default of two more only costs memory.
export CMAKE_BUILD_PARALLEL_LEVEL ?= $(shell getconf _NPROCESSORS_ONLN)

.PHONY: demo build test lint corpus fuzz fuzz-readers gecode sanitize sanitize-threads packages clean
.DELETE_ON_ERROR:
.NOTPARALLEL:
.SECONDARY:

demo: build
	$(BIN)/mddg compile examples/camper.xml -o camper.mddg
	$(BIN)/mddg count camper.mddg
	$(BIN)/mddg count camper.mddg --given engine=electric --given berths=4
	$(BIN)/mddg optimize camper.mddg --given washroom=shower --top 3
	$(BIN)/mddg explain camper.mddg washroom=shower --given trim=Weekender --given paint=sand
	@echo; echo "Next, configure a camper in your browser: $(BIN)/mddg serve camper.mddg"

build: .venv/built

test: build .venv/has-test
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(ARGS)

# In the checkout mypy would silently skip compiler/, heuristics/ and queries/, so it reads an installed wheel.
lint: build .venv/has-lint
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	@echo clang-format; $(BIN)/clang-format --dry-run --Werror $(NATIVE)
	rm -rf build/typed/mddg*
	$(BIN)/python $(PIP) install $(IN_PLACE) -Cbuild-dir=build/release --no-compile --upgrade --target build/typed .
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --strict -p mddg

corpus: build
	$(BIN)/python benchmarks/corpus.py $(CORPUS) $(ARGS)

fuzz: build .venv/has-test
	$(BIN)/python tests/support/fuzz_compiler.py --seconds $(DURATION) $(ARGS)

fuzz-readers: build .venv/has-fuzz
	$(BIN)/python tests/support/fuzz_readers.py build/fuzz-readers -max_total_time=$(DURATION) $(ARGS)

gecode: build
	$(BIN)/python tests/support/minizinc_models.py $(ARGS)

packages: build .venv/has-test
	$(BIN)/python -m pytest -m packages tests/project/test_packages.py $(ARGS)

# Python itself is not instrumented, so the sanitizer's runtime is loaded ahead of it.
preload = LD_PRELOAD="$(shell $(CXX) -print-file-name=$(1)) $(shell $(CXX) -print-file-name=libstdc++.so)"
# A report ends the process, so it must not be captured. Tests that drive other programs are left out.
SANITIZED := --capture=sys --ignore=tests/benchmarks

sanitize: build/address/built
	$(call preload,libasan.so) ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
		build/address/bin/python -m pytest $(SANITIZED) --ignore=tests/compiler/distributed/test_dask.py $(ARGS)

sanitize-threads: build/thread/built
	$(call preload,libtsan.so) TSAN_OPTIONS=halt_on_error=1 OPENBLAS_NUM_THREADS=1 \
		build/thread/bin/python -m pytest $(SANITIZED) -k thread $(ARGS)

include platforms.mk

clean:
	rm -rf .venv build dist camper.mddg

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mddg needs Python 3.11 or later: name one, as in make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

# The packages of one extra, read from pyproject.toml: asking pip for `.[extra]` would build mddg again.
define REQUIREMENTS
import sys, tomllib
stated = tomllib.load(open("pyproject.toml", "rb"))
extras = stated["project"]["optional-dependencies"]
extras["base"] = [*stated["build-system"]["requires"], "cmake", "ninja", *stated["project"]["dependencies"], *extras["web"]]
wanted = [sys.argv[1]]
for extra in wanted:
    for line in extras[extra]:
        wanted.extend(line[5:-1].split(",")) if line.startswith("mddg[") else print(line)
endef
export REQUIREMENTS

.venv/has-%: pyproject.toml | $(BIN)/python
	@echo "Installing the $* packages into .venv"
	@$(BIN)/python -c "$$REQUIREMENTS" $* > $@
	@$(BIN)/python $(PIP) install --no-compile --requirement $@

.venv/built: .venv/has-base CMakeLists.txt $(NATIVE)
	@echo "Compiling the C++ engine, which takes a few minutes the first time"
	@$(BIN)/python $(PIP) install $(IN_PLACE) -Cbuild-dir=build/release --editable .
	@touch $@

# A sanitized build has an environment of its own, which borrows the packages of .venv.
SANITIZERS_address := address,undefined
SANITIZERS_thread := thread

build/%/built: .venv/has-base .venv/has-test CMakeLists.txt $(NATIVE)
	$(BIN)/python -m venv --without-pip build/$*
	$(BIN)/python -c 'import site; print(*site.getsitepackages())' > "$$(echo build/$*/lib/*/site-packages)/borrowed.pth"
	build/$*/bin/python $(PIP) install $(IN_PLACE) --ignore-installed -Cbuild-dir=build/$*/objects -Cinstall.strip=false \
		-Ccmake.define.MDDG_ASSERT=ON -Ccmake.define.MDDG_SANITIZE=$(SANITIZERS_$*) --editable .
	@touch $@
