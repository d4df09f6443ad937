"""The examples in the README and the manual run, and their links lead somewhere."""

import re

import numpy as np
import pytest

import tsnl
from scripts.vignettes import BLOCK, ROOT, run_page

MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_CODE = [page for page in MANUAL if BLOCK.search(page.read_text(encoding="utf-8"))]


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.name)
def test_examples_run(page, request):
    text = page.read_text(encoding="utf-8")
    if any("tsnl.r." in block["code"] for block in BLOCK.finditer(text)):
        request.getfixturevalue("r")
    assert run_page(page).count("```python") == text.count("```python")


@pytest.mark.parametrize(
    "page", [*MANUAL, *ROOT.glob("vignettes/*.md")], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(
        r"\]\((?!https?:)([\w./-]+)(?:#[\w-]+)?\)", page.read_text(encoding="utf-8")
    )
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_translated_calls_run():
    """Each is tried on the rate, or on a VAR or a VECM of two series."""
    data = tsnl.datasets.us_macro()[["tbilrate", "unemp"]][:120].set_axis(["a", "b"], axis=1)
    lower = np.array([[np.nan, 0], [np.nan, np.nan]])
    known = {name: getattr(tsnl, name) for name in tsnl.__all__} | {"data": data, "y": data["a"]}
    matrices = {"A": np.eye(2), "B": lower, "SR": np.full((2, 2), np.nan)}
    matrices["LR"] = np.array([[np.nan, 0], [np.nan, 0]])
    fits = {"VAR": tsnl.VAR(data, 1).fit(), "VECM": tsnl.VECM(data, 1, rank=1).fit()}
    text = (ROOT / "docs/translation.md").read_text(encoding="utf-8")
    starts = r"res\.|linearity\.|[A-Z]|johansen_test|engle_granger_test|unit_root"
    calls = re.findall(rf"\| `((?:{starts})[^`]*)`[^|]*\|$", text, re.MULTILINE)
    assert len(calls) > 40
    for call in calls:
        restricts = "test_beta" in call or "test_alpha" in call
        own = {"H": [1, -1], "A": [1, 0]} if restricts else matrices
        eval(call, known | own | {"res": fits["VECM" if restricts or "LR" in call else "VAR"]})
