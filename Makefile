# Every target sets up what it needs under .env/. ONLY=name narrows test, bench, replicate and skill.

PYTHON ?= python3
R_ENV := $(CURDIR)/.env/r
# One BLAS thread, so that parallel tests do not compete and benchmarks compare like with like.
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 MPLBACKEND=Agg
WITH_R := PATH="$(R_ENV)/bin:$$PATH" R_HOME="$(R_ENV)/lib/R" RPY2_CFFI_MODE=ABI $(ONE_THREAD)

.PHONY: demo test test-adapters lint generate vignettes docs check-r check-tables check-install bench replicate skill clean

demo: .env/py/ready
	MPLBACKEND=Agg .env/py/bin/python vignettes/demo.py output/demo

test: .env/r/ready
	$(WITH_R) python -m pytest --no-skips -q -n auto --maxprocesses 4 $(ONLY)

test-adapters: .env/adapters/ready
	$(ONE_THREAD) .env/adapters/bin/python -m pytest --no-skips -q tests/adapters tsnl/adapters/sktime.py

lint: .env/r/ready
	$(WITH_R) ruff format --check .
	$(WITH_R) ruff check .
	$(WITH_R) mypy
	$(WITH_R) lint-imports

generate: .env/r/ready
	$(WITH_R) python -m scripts.generate_r
	$(WITH_R) Rscript -e 'roxygen2::roxygenise("r_bridge")'

vignettes: .env/r/ready
	$(WITH_R) python -m scripts.vignettes

docs: .env/r/ready
	$(WITH_R) python -m scripts.build_site output/site

check-r: .env/r/ready
	$(WITH_R) bash scripts/check-r.sh

check-tables: .env/r/ready
	bash scripts/install-tex.sh
	$(WITH_R) python -m scripts.check_tables

check-install: .env/r/ready
	$(WITH_R) python -m scripts.check_install

bench: .env/r/ready
	$(WITH_R) python -m benchmarks speed $(ONLY)

replicate: .env/r/ready
	$(WITH_R) python -m benchmarks replication $(ONLY)

# FRED_MD is the path of a CSV file of transformed monthly series. Without it that part is skipped.
skill: .env/r/ready
	$(WITH_R) TSNL_FRED_MD="$(or $(FRED_MD),$(TSNL_FRED_MD))" python -m benchmarks skill $(ONLY)

clean:
	rm -rf .env output

.env/py/ready: pyproject.toml
	$(PYTHON) -m venv .env/py
	.env/py/bin/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

# statsforecast holds pandas below 3, so the frameworks get an environment of their own.
.env/adapters/ready: pyproject.toml
	$(PYTHON) -m venv .env/adapters
	.env/adapters/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
		--editable ".[sktime,statsforecast]" pytest
	touch $@

.env/r/created: r_bridge/environment.yml
	$(PYTHON) scripts/conda_forge.py .env/r --file $<
	touch $@

.env/r/ready: .env/r/created pyproject.toml
	$(WITH_R) python -m pip install --quiet --editable ".[r,dask,test,lint,docs,bench]"
	touch $@
