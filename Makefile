# Each target first installs the system packages that it needs.
BUILD_PACKAGES = g++ cmake libclang-dev pkg-config coinor-libcbc-dev
TEST_PACKAGES = coinor-cbc glpk-utils python3 python3-venv
# `make FEATURES=` builds without CBC.
FEATURES = --features fwdm/cbc
OWN_FEATURES = $(subst fwdm/,,$(FEATURES))
FWDM = target/release/fwdm

.PHONY: build run test install python wheel bench bench-dynamic bench-intervals bench-python benchmark records packages

build: packages
	cargo build --locked --release --workspace $(FEATURES)

run: build
	$(FWDM) solve instances/paper/nsfnet-90-a.json

test: packages
	@scripts/packages.sh $(TEST_PACKAGES)
	cargo test --locked --workspace $(FEATURES)
	scripts/python.sh --profile dev $(OWN_FEATURES)
	target/python/bin/python -m pytest
	target/gnpy/bin/python -m pytest python/tests/with_gnpy

install: packages
	cargo install --locked --path crates/fwdm --target-dir target $(OWN_FEATURES)

python: packages
	MATURIN_PEP517_ARGS="$(OWN_FEATURES)" python3 -m pip install ".[networkx,pandas]"

# Unless it is asked to, maturin skips the manylinux check under pip.
wheel: packages
	python3 scripts/notices.py
	MATURIN_PEP517_ARGS="--compatibility pypi --auditwheel check" python3 -m pip wheel --no-deps --wheel-dir target/wheels .

bench-python: packages
	scripts/python.sh --release $(OWN_FEATURES)
	target/python/bin/python benches/python_calls.py
	target/python/bin/python benches/extending.py
	target/python/bin/python benches/steps.py

bench: packages
	cargo bench --locked --workspace $(FEATURES) --bench parts

bench-dynamic: build
	@scripts/packages.sh python3 time
	python3 benches/dynamic.py $(FWDM)

bench-intervals: build
	@scripts/packages.sh python3
	python3 benches/intervals.py $(FWDM)

benchmark: build
	@scripts/packages.sh python3 python3-venv
	benches/run

records: build
	$(FWDM) study run benches/studies/records.toml -o target/records
	python3 benches/tables.py target/records

packages:
	@scripts/packages.sh $(BUILD_PACKAGES)
