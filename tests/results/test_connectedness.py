import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsnl


def test_against_tsecon(canada):
    tsecon = pytest.importorskip("tsecon")
    fit = tsnl.VAR(canada, 2).fit()
    # tsecon's horizon 10 sums eleven terms, and its margins are divided by the number of series.
    ours, theirs = fit.connectedness(11), tsecon.connectedness(canada.values, 2, 10)
    assert_allclose([ours.total, fit.connectedness(10).total], [51.587160, 48.745653], atol=1e-6)
    assert_allclose(ours.table / 100, theirs["gfevd"], atol=1e-9)
    for name in ("to_others", "from_others", "net"):
        assert_allclose(getattr(ours, name) / 4, theirs[name], atol=1e-7)
    assert_allclose(ours.pairwise.sum(), ours.net)


def test_groups(system):
    table = system.connectedness(6).table
    by_group = system.connectedness(6, groups={"real": "growth", "money": ["prices", "rate"]})
    assert by_group.from_others["money"] == pytest.approx(table["growth"].iloc[1:].mean())
    assert by_group.to_others["money"] == pytest.approx(100 - table.iloc[0, 0])
    by_series = pd.Series({"growth": "real", "prices": "money", "rate": "money"})
    assert system.connectedness(6, groups=by_series).table.equals(by_group.table)


def test_a_window_is_a_fit_to_its_rows(macro):
    dummy = pd.Series(np.arange(len(macro)) == 150, macro.index, float, "dummy")
    options = {"trend": "ct", "seasonal": True}
    rolling = tsnl.VAR(macro, 2, exog=dummy, **options).fit().connectedness(window=60, stride=70)
    assert list(rolling.total.index) == list(macro.index[[61, 131, 201]])
    first = tsnl.VAR(macro[:62], 2, **options).fit().connectedness()
    last = tsnl.VAR(macro[-62:], 2, exog=dummy[-62:], **options).fit().connectedness()
    assert_allclose(rolling.total.iloc[[0, -1]], [first.total, last.total])
    assert_allclose(rolling.table.loc[macro.index[-1]], last.table)
    assert_allclose(rolling.net.iloc[0], first.net)


def test_a_window_keeps_the_weights_of_its_rows(macro):
    weights = 1.0 + np.arange(len(macro)) % 5
    rolling = tsnl.VAR(macro, 2).fit(weights=weights).connectedness(window=60, stride=200)
    last = tsnl.VAR(macro[-62:], 2).fit(weights=weights[-62:]).connectedness()
    assert rolling.total.item() == pytest.approx(last.total)


def test_windows_keep_the_structure_or_search_again(macro):
    fit = tsnl.SubsetVAR(macro, 2).fit()
    kept, found = (fit.connectedness(window=80, stride=200, search=own) for own in (False, True))
    again = tsnl.SubsetVAR(macro[-82:], 2).fit().connectedness().total
    same = tsnl.SubsetVAR(macro[-82:], 2, mask=fit.mask).fit().connectedness().total
    assert again != pytest.approx(same)
    assert_allclose([kept.total.item(), found.total.item()], [same, again])


def test_every_system_rolls(system):
    assert system.connectedness(window=100, stride=50).total.between(0, 100).all()


def test_windows_that_cannot_be_fitted_are_reported(macro):
    stuck = macro.assign(rate=macro["rate"].where(np.arange(len(macro)) < 150, 0.25))
    with pytest.warns(tsnl.EstimationWarning, match="1 of 3 windows .* ending in 2009Q3"):
        total = tsnl.VAR(stuck, 1).fit().connectedness(window=40, stride=80).total
    assert total.isna().tolist() == [False, False, True]


def test_many_series_stay_readable():
    noise = pd.DataFrame(np.random.default_rng(0).standard_normal((100, 120))).add_prefix("s")
    fit = tsnl.SubsetVAR(noise, 1, mask="own").fit()
    for found in (fit.connectedness(), fit.connectedness(window=60, stride=20)):
        lines = repr(found).splitlines()
        assert len(lines) < 30
        assert max(map(len, lines)) <= 88
    figure = fit.connectedness().plot()
    figure.draw_without_rendering()
    labels = figure.axes[0].get_yticklabels()
    assert [label.get_text() for label in labels] == list(noise)
    assert not labels[0].get_window_extent().overlaps(labels[1].get_window_extent().padded(-1))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": {"a": ["growth"], "b": ["rate"]}}, "do not hold 'prices'"),
        ({"groups": {"a": ["growth", "prices", "rate"]}}, "at least two groups"),
        ({"groups": ["a", "b", "c"]}, "each series' group"),
        ({"window": 500}, "at most 200"),
        ({"window": 5, "stride": 100}, "too few rows"),
        ({"stride": 2}, "go with window"),
    ],
)
def test_bad_options(var, options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        var.connectedness(**options)
