BIN := $(CURDIR)/.venv/bin
export QT_QPA_PLATFORM ?= offscreen
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: demo test lint types zip bench docs

demo:
	sh scripts/setup.sh
	test -e demo/study.toml || "$(BIN)/settlement-contours" example demo
	"$(BIN)/settlement-contours" run demo/study.toml --out demo/results

test:
	sh scripts/setup.sh test
	$(MAKE) lint types
	"$(BIN)/pytest"

zip:
	python3 scripts/make_zip.py

bench:
	sh scripts/setup.sh
	"$(BIN)/python" benchmarks/run.py $(CASES)

docs:
	sh scripts/setup.sh test
	"$(BIN)/python" scripts/reference.py
	"$(BIN)/python" scripts/validation.py

lint:
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .

# mypy names a package after its folder, and a checkout may have any name.
types:
	mkdir -p .venv/typed && ln -sfn "$(CURDIR)" .venv/typed/settlement_contours
	cd .venv/typed && ../types/bin/mypy --config-file "$(CURDIR)/pyproject.toml" -p settlement_contours
