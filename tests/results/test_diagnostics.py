import numpy as np
import pytest
import statsmodels.api as sm

import tsnl

Y = np.log10(tsnl.datasets.lynx())


def test_each_test_equals_rs(r):
    expected = r(
        """
        rows <- embed(y, 3); y0 <- rows[, 1]; a <- rows[, 2]; b <- rows[, 3]
        fit <- lm(y0 ~ a + b); e <- resid(fit)
        serial <- lmtest::bgtest(fit, order = 4, type = "F")
        squares <- embed(e^2, 5)
        arch <- anova(lm(squares[, 1] ~ 1), lm(squares[, 1] ~ squares[, -1]))[2, ]
        cubic <- anova(fit, lm(y0 ~ poly(a, b, degree = 3)))[2, ]
        normal <- tseries::jarque.bera.test(e)
        rbind(c(serial$statistic, serial$parameter, serial$p.value),
              c(arch$F, arch$Df, arch$Res.Df, arch$`Pr(>F)`),
              c(normal$statistic, 2, 0, normal$p.value),
              c(cubic$F, cubic$Df, cubic$Res.Df, cubic$`Pr(>F)`))
        """,
        y=Y.to_numpy(),
    )
    table = tsnl.AR(Y, 2).fit().diagnostics(4)
    assert list(table.index) == ["serial correlation", "ARCH", "normality", "nonlinearity"]
    np.testing.assert_allclose(table.fillna(0).astype(float), expected, rtol=1e-7)


def test_each_equation_is_tested_on_its_own_lags_and_volatility():
    data = tsnl.datasets.us_macro()[["infl", "tbilrate"]]
    fit = tsnl.VAR(data, 1).fit(volatility="adaptive")
    table, design = fit.diagnostics(1), sm.add_constant(data.to_numpy()[:-1])
    for name in data:
        scales, past = fit.volatility[[name]].to_numpy(), data[[name]].to_numpy()[:-1]
        resid = fit.resid[[name]].to_numpy() / scales
        added = {
            "serial correlation": np.r_[[[0]], resid[:-1]],
            "nonlinearity": past ** [2, 3] / scales,
        }
        for test, terms in added.items():
            wider = sm.OLS(resid, np.c_[design / scales, terms]).fit()
            expected = wider.compare_f_test(sm.OLS(resid, design / scales).fit())[:2]
            assert tuple(table.loc[(name, test), ["statistic", "pvalue"]]) == pytest.approx(
                expected
            )


def test_too_many_lags_are_refused():
    with pytest.raises(tsnl.DataError, match="largest feasible lag is 55"):
        tsnl.AR(Y, 2).fit().diagnostics(56)


def test_a_system_is_tested_net_of_its_volatility():
    fit = tsnl.VAR(tsnl.datasets.us_macro()[["infl", "tbilrate"]], 2).fit(volatility="garch")
    net = (fit.resid / fit.volatility).to_numpy()
    plain = sm.tsa.VAR(net).fit(0)
    assert fit.test_whiteness(8).statistic == pytest.approx(plain.test_whiteness(8).test_statistic)
    square = (net[:, 0] @ net[:, 1]) ** 2 / (net**2).sum(axis=0).prod()
    assert fit.test_inst_causality("infl").statistic == pytest.approx(
        fit.nobs * square / (1 + square)
    )
