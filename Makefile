PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PROTOC = $(BIN)/python -m grpc_tools.protoc -I proto \
	--plugin=protoc-gen-mypy=$(BIN)/protoc-gen-mypy \
	--python_out=$(1) --mypy_out=quiet:$(1) proto/fracid/v1/*.proto && \
	$(BIN)/python -m grpc_tools.protoc -I proto \
	--plugin=protoc-gen-mypy_grpc=$(BIN)/protoc-gen-mypy_grpc \
	--grpc_python_out=$(1) --mypy_grpc_out=quiet:$(1) proto/fracid/v1/service.proto

.PHONY: install demo docs test studies bench check-wheel lint stubs check-stubs freeze

install: $(READY)

$(READY): pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

demo: $(READY)
	$(BIN)/fracid fit examples/financial/noisy.toml --report demo.html

docs: $(READY)
	$(BIN)/mkdocs build

# The kernels are compiled first, or each process would do it. There is one process more than two
# cores can run, since the tests of faults spend much of their time waiting. So a second BLAS
# thread would only spin, and memory that glibc gave back would only be faulted in again.
# Hundreds of processes start, and without bytecode each would compile its modules anew.
test: CHOSEN = not study
studies: CHOSEN = study
test studies: $(READY)
	$(BIN)/python -c 'from fracid.kernels import load_kernels; load_kernels()'
	PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 \
	MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TRIM_THRESHOLD_=268435456 \
	$(BIN)/pytest --numprocesses 3 --dist worksteal -m '$(CHOSEN)'

bench: $(READY)
	$(BIN)/python -m benchmarks.speed

check-wheel: $(READY)
	out=$$(mktemp -d) && trap 'rm -r "$$out"' EXIT && \
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir "$$out" . && \
	PYTHON=$(BIN)/python tests/check_installation.sh "$$out"/*.whl

lint: $(READY) check-stubs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint

stubs: $(READY)
	$(call PROTOC,.)

freeze: $(READY)
	$(BIN)/python -m tests.service.compatibility.freeze

check-stubs: $(READY)
	out=$$(mktemp -d) && trap 'rm -r "$$out"' EXIT && $(call PROTOC,$$out) && \
	diff -r -x __init__.py -x __pycache__ "$$out/fracid/v1" fracid/v1
