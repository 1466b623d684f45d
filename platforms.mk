# Wheels, and the checks of other platforms. The Makefile includes this file. See docs/platforms.md.

EXTRAS ?= test

.PHONY: wheel test-wheel test-aarch64 compile-windows compile-macos

# Zig is Clang with libc++ and the headers of many systems, and it links against any version of glibc.
ZIG = $(shell $(BIN)/python -c 'import ziglang; print(ziglang.__path__[0])')/zig

# A wheel is made for the interpreter PYTHON and for its processor.
about = $(shell PATH="$(PATH)" $(PYTHON) -c 'import os, sys; print($(1))')
ifneq ($(filter wheel test-wheel,$(MAKECMDGOALS)),)
MACHINE := $(call about,os.uname().machine)
TAG := $(call about,"cp311-cp311" if sys.version_info < (3, 12) else "cp312-abi3")
endif
WORK = $(CURDIR)/build/wheels/$(TAG)-$(MACHINE)
WHEEL = $(CURDIR)/dist/mddg-*-$(TAG)-*_$(MACHINE).whl
# The build tools of .venv are pure Python, so any interpreter can borrow them.
TOOLS = $(shell $(BIN)/python -c 'import sys; print(*[p for p in sys.path if "site-packages" in p], sep=":")')

# Left to itself, Zig turns -O3 into -O2, keeps frame pointers and writes debugging information.
wheel: .venv/has-base .venv/has-wheel
	rm -rf $(WORK)/*.whl $(WHEEL) && mkdir -p $(WORK)
	printf '#!/bin/sh\nexec "%s" c++ -target %s "$$@"\n' "$(ZIG)" $(MACHINE)-linux-gnu.2.17 > $(WORK)/clang++
	chmod +x $(WORK)/clang++
	PYTHONPATH="$(TOOLS)" CXX=$(WORK)/clang++ $(PYTHON) -m build --wheel --no-isolation --skip-dependency-check \
		--outdir $(WORK) -Cbuild-dir=$(WORK)/objects -Ccmake.define.MDDG_WERROR=ON -Cinstall.strip=false \
		-Ccmake.define.CMAKE_CXX_FLAGS="-Xclang -O3 -fomit-frame-pointer -g0" -Ccmake.define.CMAKE_MODULE_LINKER_FLAGS=-s
	$(BIN)/auditwheel repair --wheel-dir dist $(WORK)/*.whl

# The tests start in their own folder, where the checkout's mddg/ cannot be imported instead of the wheel's.
# Without EXTRAS, goatd goes too, as only Linux on x86-64 gets it.
test-wheel: wheel
	$(PYTHON) -m venv --clear --without-pip $(WORK)/venv
	$(BIN)/python $(PIP) --python $(WORK)/venv/bin/python install --no-compile --prefer-binary \
		"$$(echo $(WHEEL))$(if $(EXTRAS),[$(EXTRAS)])" psutil pytest
	$(if $(EXTRAS),,$(BIN)/python $(PIP) --quiet --python $(WORK)/venv/bin/python uninstall --yes goatd)
	cd tests && $(WORK)/venv/bin/python -m pytest $(ARGS)

# Debian's Python for ARM is unpacked into a folder, by an apt with a state of its own, and runs under qemu-user.
ARM := $(CURDIR)/build/aarch64
APT := apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User=root \
	-o Dir::State=$(ARM)/apt -o Dir::State::status=/dev/null -o Dir::Cache=$(ARM)/apt -o Debug::NoLocking=true

$(ARM)/usr/bin/python:
	qemu-aarch64 --version
	mkdir -p $(ARM)/apt/lists/partial $(ARM)/apt/archives/partial
	$(APT) update
	$(APT) install --download-only --no-install-recommends python3-minimal libpython3-dev libstdc++6
	for package in $(ARM)/apt/archives/*.deb; do dpkg --extract $$package $(ARM); done
	cp $(ARM)/usr/include/aarch64-linux-gnu/python3*/pyconfig.h $(ARM)/usr/include/python3*/
	printf '#!/bin/sh\nexec qemu-aarch64 -cpu cortex-a72 -L "%s" -0 "$$0" "%s" "$$@"\n' $(ARM) $(ARM)/usr/bin/python3 > $@
	chmod +x $@

KERNEL_TESTS := $(addprefix compiler/,test_quick_trials.py test_threads.py test_enumeration.py simplify dp apply) \
	diagram heuristics queries

test-aarch64: $(ARM)/usr/bin/python
	$(MAKE) test-wheel PYTHON=$< EXTRAS= ARGS='$(or $(ARGS),$(KERNEL_TESTS))'

# These link nothing and run nothing. As in CMakeLists.txt, the kernels of a folder are one unit.
BINDINGS := $(filter %/bindings.cpp %/module.cpp,$(NATIVE))
KERNELS := $(filter-out $(BINDINGS),$(filter %.cpp,$(NATIVE)))
FOLDERS := $(sort $(foreach source,$(KERNELS),$(firstword $(subst /native/, ,$(source)))))

define compile_unit
	@echo $(1); mkdir -p build/$@; printf '#include "%s"\n' $(sort $(2)) > build/$@/unit.cpp
	@$(CROSS) -std=c++20 -Wall -Wextra -Werror -I. $(3) -c build/$@/unit.cpp -o build/$@/unit.o

endef
compile_kernels = $(foreach folder,$(FOLDERS),$(call compile_unit,$(folder),$(filter $(folder)/native/%,$(KERNELS))))

compile-windows: CROSS = x86_64-w64-mingw32-g++-posix
compile-windows:
	$(compile_kernels)

# The headers of this system's Python describe macOS well enough to compile the bindings, but not Windows.
HEADERS = $(shell $(BIN)/python -c 'import nanobind, sysconfig; print(nanobind.include_dir(), sysconfig.get_path("include"))')

compile-macos: CROSS = $(ZIG) c++ -target aarch64-macos.11.0 -fno-sanitize=all -g0
compile-macos: .venv/has-base .venv/has-wheel
	$(compile_kernels)
	$(call compile_unit,bindings,$(BINDINGS),$(addprefix -isystem ,$(HEADERS)))
