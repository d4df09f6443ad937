"""The examples in the README and the manual run, and their links lead somewhere."""

import re

import pytest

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
