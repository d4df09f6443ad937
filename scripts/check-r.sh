#!/usr/bin/env bash
# The slow checks of the R package. Run it from the repository root, with R and Python on PATH.
# It works on copies in a scratch folder, and leaves the tarball and the vignette in output/r.
set -euo pipefail

root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -R r_bridge "$scratch/"
cd "$scratch"
mkdir -p library repository/src/contrib

# R CMD check asks its repositories about the package, so it gets an empty one.
touch repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$scratch/repository'))" > profile.R
export R_PROFILE_USER=$scratch/profile.R WORKON_HOME=$scratch/environments
export _R_CHECK_SYSTEM_CLOCK_=false
unset PYTHONPATH RETICULATE_PYTHON VIRTUAL_ENV

echo "== The help pages and NAMESPACE are up to date"
Rscript -e 'suppressMessages(roxygen2::roxygenise("r_bridge", clean = FALSE))'
for part in man NAMESPACE; do
  diff -r "$root/r_bridge/$part" "r_bridge/$part" ||
    { echo "Run make generate."; exit 1; }
done

echo "== lintr"
R CMD INSTALL --library=library r_bridge > install.log 2>&1 || { cat install.log; exit 1; }
cp r_bridge/.lintr .
# A family's check.R uses the functions of estimate.R and regimes.R.
cat "$root"/tsnl/r/{estimate,regimes}.R "$root"/tsnl/models/*/check.R > estimate.R
R_LIBS=$scratch/library Rscript -e '
  lints <- lintr::lint_package("r_bridge")
  lints <- c(lints, lintr::lint("estimate.R"))
  for (lint in lints) print(lint)
  quit(status = length(lints) > 0)'

echo "== install_tsnl() sets up a Python side from the wheel"
python -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir wheel "$root"
R_LIBS=$scratch/library Rscript -e 'tsnl::install_tsnl(Sys.glob("wheel/*.whl"))'
rm -r library/tsnl
installed=$WORKON_HOME/r-tsnl/bin/python

# From here on, R has to find that Python by itself, and nothing is read from the checkout.
echo "== The tarball builds with its vignette, and passes R CMD check"
R CMD build r_bridge
R CMD check --no-manual tsnl_*.tar.gz || { tail -n 60 tsnl.Rcheck/tests/*.fail || true; exit 1; }
grep -qx "Status: OK" tsnl.Rcheck/00check.log || { echo "A NOTE or WARNING fails too."; exit 1; }

echo "== The tarball and the wheel work together, on both routes"
R CMD INSTALL --library=library tsnl_*.tar.gz > install.log 2>&1 || { cat install.log; exit 1; }
R_LIBS=$scratch/library Rscript -e '
  saveRDS(tsnl::tsnl_setar(log10(lynx), 2, delay = 2), "fit.rds")
  stopifnot(grepl("r-tsnl", reticulate::import("tsnl")$`__file__`))'
"$installed" -m pip install --quiet --disable-pip-version-check "$(echo wheel/*.whl)[r]"
"$installed" - <<'PYTHON'
import tsnl

assert "r-tsnl" in tsnl.__file__, tsnl.__file__
r = tsnl.r.session()
fit = tsnl.r.from_r(r('readRDS("fit.rds")'))
assert r('predict(readRDS("fit.rds"))$pred')[0] == fit.forecast().iloc[0]
assert tsnl.r.check(fit).ok
PYTHON

mkdir -p "$root/output/r"
cp tsnl_*.tar.gz library/tsnl/doc/*.html "$root/output/r"
echo "All passed. The tarball and the vignette are in output/r."
