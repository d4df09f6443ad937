"""Compile every kind of table with pdfLaTeX, and fail if any leaves the page.

`python -m scripts.check_tables [folder]` keeps the documents in the folder, to be looked at. A
table that a vignette prints is compiled too, and its picture goes to vignettes/tables.
"""

import inspect
import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image, ImageOps

import tsnl
from tsnl.models.family import families

# The class options, and the width in ems that is passed for them.
LAYOUTS = {"10pt": None, "11pt": None, "12pt": None, "10pt,twocolumn": 22}
FAULTS = re.compile(
    r"^(?:! .*|Overfull .*|.*Float too large.*|.*undefined.*|Missing character.*)", re.M
)
VIGNETTES = Path(__file__).parents[1] / "vignettes"
PRINTED = re.compile(r"^\\begin\{table\}.*?^\\end\{table\}", re.M | re.S)
AWKWARD = [r"a_b & 5% $\x$", "Δ π, Zürich ≥ 3", "x" * 70, '[1] #{~^}<|>--"q"`']


def macro():
    data = tsnl.datasets.us_macro()
    rates = 400 * np.log(data[["realgdp", "cpi"]]).diff().set_axis(["growth", "inflation"], axis=1)
    return rates.assign(unemployment=data["unemp"], rate=data["tbilrate"]).dropna()


def every_family():
    """A fit of each, with its defaults but for the arguments that it cannot do without."""
    lynx, fits = tsnl.Log(10)(tsnl.datasets.lynx()), {}
    rates = macro()[["rate", "inflation"]]
    for family in families():
        parameters = inspect.signature(family.model).parameters
        needed = {name: 2 for name, own in parameters.items() if own.default is own.empty}
        data = macro() if "groups" in parameters else rates if family.system else lynx
        fits[family.name] = family.model(**needed | {"endog": data}).fit()
    return fits


def tables():
    """Everything that has `as_latex`, by name."""
    data, fits, free = macro(), every_family(), np.nan
    var = tsnl.VAR(data.assign(change=data["rate"].diff() ** 2).dropna(), 3, trend="ct").fit()
    small, lynx = tsnl.VAR(data, 2).fit(), fits["AR"].endog
    awkward = tsnl.VAR((data * [1e-7, 1, 1e9, 1]).set_axis(AWKWARD, axis=1), 1).fit()
    noise = np.random.default_rng(0).standard_normal((200, 120))
    wide = tsnl.SubsetVAR(pd.DataFrame(noise).add_prefix("series "), 1, mask="own").fit()
    a = np.diag([free] * 4)
    a[1:, 0] = free
    backtest = tsnl.backtest(
        lynx,
        {"AR": lambda y: tsnl.AR(y, 2), "SETAR": lambda y: tsnl.SETAR(y, 2)},
        start=100,
        steps=3,
    )
    found = {f"Summary of {name}": fit.summary() for name, fit in fits.items()}
    found |= {f"Table of {name}": tsnl.table(fit, stars=True) for name, fit in fits.items()}
    single = {name: fit for name, fit in fits.items() if fit.endog.ndim == 1 and name != "Auto"}
    return found | {
        "Summary of 85 coefficients": var.summary(),
        "Table of 85 coefficients": tsnl.table(var, stars=True),
        "All models of one series": tsnl.table(single, stars=True, statistics=["sample", "r2"]),
        "Systems": tsnl.table({"VAR": small, "TVAR": tsnl.TVAR(data, 1).fit()}, digits=2),
        "Summary with awkward names": awkward.summary(),
        "Table with awkward names": tsnl.table(
            dict.fromkeys(AWKWARD[::2], awkward), digits=6, stars=True
        ),
        "Summary of 120 series": wide.summary(),
        "A cell longer than a page": tsnl.Summary("Long", {"Names": list(range(1500))}),
        "Bootstrap": fits["SETAR"].bootstrap(20).summary(),
        "Backtest": backtest.summary(),
        "Accuracy": tsnl.table(backtest.accuracy()),
        "Johansen": tsnl.johansen_test(data, 2, method="none").summary(),
        "Linearity": tsnl.linearity.hansen(lynx, 2, draws=19).summary(),
        "Normality": small.test_normality().summary(),
        "Diagnostics": tsnl.table(small.diagnostics()),
        "Forecast": tsnl.table(small.get_forecast(8).summary_frame(), digits=2),
        "A and B": small.identify(a=a).summary(),
        "Instrument": small.identify(instrument=small.resid["growth"] ** 3).summary(),
        "Order by regime": fits["TVAR"].identify().summary(),
        "Unit roots": tsnl.table(tsnl.unit_root(data, draws=99)),
        "Long run": small.identify(long_run=True).summary(),
        "Signs": small.identify(signs={"policy": {"rate": "+", "inflation": "-"}}).summary(),
        "Connectedness": small.connectedness().summary(),
        "Connectedness of 120 series": wide.connectedness().summary(),
        "Rolling connectedness": small.connectedness(window=100, stride=20).summary(),
        "A square of 30 series": tsnl.table(wide.connectedness().table.iloc[:30, :30], digits=1),
    }


def document(parts, options):
    """An article that loads booktabs and nothing else."""
    opening = [
        rf"\documentclass[{options}]{{article}}",
        r"\usepackage{booktabs}",
        r"\begin{document}",
    ]
    return "\n".join([*opening, *parts, r"\end{document}", ""])


def faults(source, file):
    """What pdfLaTeX complains of in `source`, which is written to `file`."""
    file.write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", file.name]
    done = subprocess.run(command, cwd=file.parent, capture_output=True, check=False)
    found = FAULTS.findall(file.with_suffix(".log").read_text(encoding="latin-1"))
    return found or ["pdflatex failed"] * bool(done.returncode)


def photograph(pdf, picture):
    """The first page, cut to what is on it."""
    command = ["pdftoppm", "-r", "120", "-gray", "-png", "-singlefile", pdf, pdf.with_suffix("")]
    subprocess.run(command, check=True)
    page = Image.open(pdf.with_suffix(".png")).convert("L")
    picture.parent.mkdir(exist_ok=True)
    ImageOps.expand(page.crop(ImageOps.invert(page).getbbox()), 20, "white").save(picture)


def main(folder):
    if shutil.which("pdflatex") is None:
        return "This check needs pdflatex and booktabs, which scripts/install-tex.sh installs."
    folder.mkdir(parents=True, exist_ok=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tsnl.TsnlWarning)
        every = tables()
    too_wide = document([r"\begin{tabular}{l}" + "wide " * 40 + r"\end{tabular}"], "10pt")
    if not faults(too_wide, folder / "control.tex"):
        return "The check did not notice a table that is too wide."
    sources = {}
    for options, width in LAYOUTS.items():
        given = {} if width is None else {"width": width}
        plain = [table.as_latex(**given) for table in every.values()]
        floats = [
            table.as_latex(f"{name}, {AWKWARD[0]}", f"tab:{place}", **given) + r"\clearpage"
            for place, (name, table) in enumerate(every.items())
        ]
        stem = options.replace(",", "-")
        sources |= {
            f"{stem}-plain": document(plain, options),
            f"{stem}-floats": document(floats, options),
        }
    studies = {}
    for page in sorted(VIGNETTES.glob("*.md")):
        if printed := PRINTED.findall(page.read_text(encoding="utf-8")):
            studies[page.stem] = document([r"\pagestyle{empty}", *printed], "11pt")
    failed = 0
    for name, source in (sources | studies).items():
        found = faults(source, folder / f"{name}.tex")
        print(f"{name}: {len(found)} faults", *found[:10], sep="\n    ")
        failed += len(found)
    for name in () if failed else studies:
        photograph(folder / f"{name}.pdf", VIGNETTES / "tables" / f"{name}.png")
    print(f"{len(every)} kinds of table; the documents are in {folder}.")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1] if len(sys.argv) > 1 else "output/tables")))
