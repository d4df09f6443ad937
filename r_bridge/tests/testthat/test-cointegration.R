levels <- 100 * log(macro[, c("realcons", "realdpi", "realgdp")])
vecm <- suppressWarnings(tsnl_vecm(levels, 1, rank = 1, trend = "rc"))
spread <- c(realgdp = -1, realcons = 1)
tvecm <- suppressWarnings(tsnl_tvecm(levels, 1, beta = spread))

test_that("a VECM and its restrictions are those of urca", {
  skip_if_not_installed("urca")
  theirs <- urca::ca.jo(levels, ecdet = "const", K = 2, spec = "transitory")
  expect_equal(c(vecm$beta), unname(theirs@V[, 1]), tolerance = 1e-6)
  span <- cbind(c(1, 0, -1, 0), c(0, 0, 0, 1))
  for (given in list(span, "realcons = -realgdp, realdpi = 0")) {
    test <- suppressWarnings(tsnl_beta_test(vecm, given))
    expect_equal(unname(test$statistic), urca::blrtest(theirs, span, 1)@teststat, tolerance = 1e-6)
  }
  expect_output(print(test), "Restricted alpha")
  exogenous <- urca::alrtest(theirs, diag(3)[, -2], 1)@teststat
  ours <- suppressWarnings(list(tsnl_alpha_test(vecm, "realdpi = 0"), tsnl_weak_exogeneity(vecm)))
  expect_equal(unname(ours[[1]]$statistic), exogenous, tolerance = 1e-6)
  expect_equal(ours[[2]]$statistic[2], exogenous, tolerance = 1e-6)
  expect_same_numbers(rowMeans(tsnl_beta_confint(vecm)), vecm$beta[-1])
  expect_error(tsnl_beta_test(tvecm, span), "tsnl_vecm")
})

test_that("a named beta is matched by name, and its relation keeps the dates", {
  expect_same_numbers(tvecm$beta, c(1, 0, -1))
  suppressWarnings({
    expect_same_numbers(tsnl_beta_test(vecm, 2 * spread)$beta, c(1, 0, -1, 0))
    two <- tsnl_vecm(levels, 1, rank = 2)
    one <- tsnl_beta_test(two, c(ec1 = "realcons = -realgdp, realdpi = 0"))
    expect_equal(unname(one$parameter), 1)
  })
  expect_same(tsnl_relations(tvecm)[, "ec1"], levels[, "realcons"] - levels[, "realgdp"])
  expect_lte(suppressWarnings(tsnl_threshold_confint(tvecm))[1], tvecm$thresholds)
  expect_s3_class(tsnl_causality_test(tvecm, "realgdp", regime = 1), "htest")
  expect_error(tsnl_relations(tsnl_vecm(levels, 1, rank = 0)), "rank is 0")
})

test_that("both models print, draw, refit and forecast levels", {
  for (fit in list(vecm, tvecm)) {
    expect_output(print(fit), "Relations \\(beta\\)")
    expect_output(print(summary(fit)), "ec1")
    expect_gt(with_null_device(plot(fit, "relations")), 0)
    expect_same(coef(suppressWarnings(update(fit))), coef(fit))
    expect_same_numbers(fitted(fit) + residuals(fit), levels[-1:-2, ])
    expect_lt(max(abs(predict(fit)$pred - levels[nrow(levels), ])), 3)
    expect_equal(nrow(suppressWarnings(tsnl_bootstrap(fit, 5, rng = 1))$params), 5)
  }
})

test_that("the tests take R's series", {
  skip_if_not_installed("urca")
  table <- suppressWarnings(tsnl_unit_root(levels, 2, tests = "ADF"))
  expect_equal(table$series, colnames(levels))
  expect_equal(table$statistic[3], urca::ur.df(levels[, 3], "drift", 2)@teststat[1])
  resid <- residuals(lm(levels[, 1] ~ levels[, -1]))
  test <- suppressWarnings(tsnl_engle_granger_test(levels, 2))
  expect_equal(unname(test$statistic), urca::ur.df(resid, "none", 2)@teststat[1])
  expect_equal(tsnl_enders_siklos_test(levels, draws = 9)$table$regime, c("above", "below"))
  expect_equal(tsnl_seo_test(levels, 1, spread, draws = 9)$details$Relation, "realcons - realgdp")
  expect_equal(tsnl_hansen_seo_test(levels, 1, draws = 9)$details$Draws, 9)
  expect_output(print(suppressWarnings(tsnl_johansen_test(levels, 1))), "Critical values")
})

test_that("modelsummary shows the relations, and what a threshold is of", {
  table <- modelsummary::modelsummary(list(a = vecm, b = tvecm), output = "data.frame")
  row <- function(term) unlist(table[table$term == term, c("a", "b")], use.names = FALSE)
  theirs <- urca::ca.jo(levels, ecdet = "const", K = 2, spec = "transitory")
  expect_equal(as.double(row("Beta ec1, realgdp")), c(signif(theirs@V[3, 1], 4), -1))
  expect_identical(row("Threshold variable"), c("", "ec1"))
  plane <- list(threshold_weights = c(L1.a = 0.6, L1.b = -0.8))
  expect_identical(threshold_label(plane), "0.6 L1.a - 0.8 L1.b")
})

test_that("a statistic has its name, and a test is its own summary", {
  tests <- suppressWarnings(list(
    trace = tsnl_johansen_test(levels, 1, method = "none"),
    tau = tsnl_engle_granger_test(levels, 1),
    Phi = tsnl_enders_siklos_test(levels, 1, draws = 9),
    "sup-LM" = tsnl_hansen_seo_test(levels, 1, draws = 9),
    "sup-Wald" = tsnl_seo_test(levels, 1, spread, draws = 9),
    "sup-F" = tsnl_hansen_test(lynx10, 1, draws = 9),
    "sup-LR" = tsnl_hansen_test(growth, 1, draws = 9),
    LR = tsnl_alpha_test(vecm, "realdpi = 0"),
    objective = tsnl_predictability_test(fits$partitioned_var, 9),
    F = tsnl_tsay_test(lynx10, 2)
  ))
  expect_identical(unname(sapply(tests, function(test) names(test$statistic))), names(tests))
  expect_output(print(summary(tests$tau)), "Null hypothesis")
  expect_output(print(summary(tsnl_identify(vecm))), "Sample")
})
