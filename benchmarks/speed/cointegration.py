"""The threshold VECM and its tests, on the 482 months of tsDyn's yields."""

import warnings

import tsnl
from benchmarks.harness import Row, duration, r_seconds, seconds, speedup
from tsnl.r.embedded import evaluate

SEARCH = """capture.output(TVECM(zeroyld, lag = 1, trim = 0.05, ngridBeta = 300, ngridTh = 300,
                                 beta = list(int = c(0.8, 1.2)), plot = FALSE, trace = FALSE))"""
HANSEN_SEO = "TVECM.HStest(zeroyld, lag = 1, trim = 0.05, nboot = 100)"
SEO = "TVECM.SeoTest(zeroyld[1:120, ], lag = 1, beta = 1, trim = 0.1, nboot = 20, plot = FALSE)"
LINEAR = 'urca::cajorls(urca::ca.jo(zeroyld, K = 2, spec = "transitory"))'


def run():
    evaluate("suppressMessages(library(tsDyn)); NULL")  # Loading it is no part of the peer's time.
    yields, tests = evaluate("unname(as.matrix(zeroyld))"), tsnl.linearity
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tsnl.TsnlWarning)
        # tsnl also tries every threshold, and closes in on the five best values of beta.
        options = {"trim": 0.05, "beta_bounds": [-1.2, -0.8]}
        ours = seconds(lambda: tsnl.TVECM(yields, 1, **options).fit(objective="trace"))
        yield speedup("TVECM, 300 values of beta", "tsDyn::TVECM", r_seconds(SEARCH), ours, 50)

        ours, peer = seconds(lambda: tests.hansen_seo(yields, 1, draws=100)), r_seconds(HANSEN_SEO)
        yield speedup("Hansen and Seo's test, 100 draws", "tsDyn::TVECM.HStest", peer, ours, 50)

        ours, peer = seconds(lambda: tests.seo(yields[:120], 1, [1, -1], draws=20)), r_seconds(SEO)
        yield speedup("Seo's test, 120 rows, 20 draws", "tsDyn::TVECM.SeoTest", peer, ours, 200)

        ours, peer = seconds(lambda: tsnl.VECM(yields, 1, rank=1).fit()), r_seconds(LINEAR)
        yield Row("VECM of rank 1", f"urca: {duration(peer)}", duration(ours))
