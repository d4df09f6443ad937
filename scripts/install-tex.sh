#!/usr/bin/env bash
# Installs Debian's pdfLaTeX and booktabs, and poppler for pictures of pages, unless they are here.
set -euo pipefail

if command -v pdflatex > /dev/null && command -v pdftoppm > /dev/null &&
  kpsewhich booktabs.sty > /dev/null; then
  exit 0
fi
if ! command -v apt-get > /dev/null; then
  echo "Install pdflatex with the booktabs package, and poppler's pdftoppm." >&2
  exit 1
fi
apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
[ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
"${apt[@]}" update
"${apt[@]}" install --yes --no-install-recommends texlive-latex-recommended poppler-utils
