"""The manual's examples that need the frameworks print what the page shows."""

from scripts.vignettes import ROOT, run_page


def test_the_examples_print_what_is_shown(tmp_path):
    text = (ROOT / "docs" / "frameworks.md").read_text("utf-8").replace("```py\n", "```python\n")
    (page := tmp_path / "frameworks.md").write_text(text, "utf-8")
    assert run_page(page) == text
