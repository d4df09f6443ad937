"""What the LaTeX holds. `make check-tables` compiles it."""

import re

import numpy as np
import pandas as pd
import pytest

import tsnl
from tsnl.base.summary import without_hints

LYNX = np.log10(tsnl.datasets.lynx())


def tabulars(latex):
    return re.findall(r"\\begin\{tabular\}.*?\\end\{tabular\}", latex, re.S)


@pytest.mark.parametrize("shape", [(85, 6), (3, 40), (130, 25)])
@pytest.mark.parametrize("caption", [None, "A caption"])
def test_a_large_table_is_cut_into_parts_that_keep_every_cell_under_its_names(shape, caption):
    values = np.arange(shape[0] * shape[1]).reshape(shape) + 0.5
    frame = pd.DataFrame(values).rename(index="r{}".format, columns="c{}".format)
    parts, found = tabulars(tsnl.table(frame, digits=1).as_latex(caption)), []
    for part in parts:
        head, *body = (line[:-3].split(" & ") for line in part.splitlines() if line[-2:] == r"\\")
        assert len(body) <= 42
        assert len(head) <= 12
        for name, *cells in body:
            found += [float(cell.strip("$")) for cell in cells]
            assert found[-len(cells) :] == frame.loc[name, head[1:]].tolist()
    assert sorted(found) == values.ravel().tolist()


def test_a_panel_keeps_a_model_whole_and_leaves_out_the_rows_of_others():
    models = {"AR": tsnl.AR(LYNX, 3).fit()} | dict.fromkeys("ABC", tsnl.SETAR(LYNX, 1).fit())
    first, *later = tabulars(tsnl.table(models, stars=True).as_latex(width=24))
    assert "L3.lynx" in first
    assert later
    for part in later:
        assert "L3.lynx" not in part
        assert part.count("Regime 1") == part.count("Regime 2")


def test_caption_label_and_digits():
    summary = tsnl.AR(LYNX, 2).fit().summary()
    latex = summary.as_latex("5% of a_b", "tab:ar_2", digits=2)
    assert r"\caption{5\% of a\_b}\label{tab:ar_2}" in latex
    assert r"L1.lynx & $1.38$ & $0.06$" in latex
    assert r"\begin{table}" not in summary.as_latex()
    with pytest.raises(tsnl.OptionError, match="label must hold only"):
        summary.as_latex(label="a}b")


def test_no_hint_lands_in_the_paper():
    summary = tsnl.SETAR(LYNX, 2).fit().summary()
    assert "bootstrap()" in summary.as_text()
    assert "Standard errors take the structure as given." in summary.as_latex()
    assert not re.search(r"\w\(\)|are in selection", summary.as_latex())


@pytest.mark.parametrize(
    ("note", "kept"),
    [
        ("Regime 2 is small. Try a smaller trim, and test linearity.", "Regime 2 is small."),
        ("The variance changes. Fit with volatility='garch'.", "The variance changes."),
        ("Use summary() for more.", ""),
        ("Useful terms remain. Tests reject.", "Useful terms remain. Tests reject."),
    ],
)
def test_a_note_keeps_what_it_says_of_the_results(note, kept):
    assert without_hints(note) == kept
