test_that("an autoregression is R's own regression", {
  fit <- fits$ar
  own <- lm_of(lynx10)
  expect_named(coef(fit), c("const", "L1.y", "L2.y"))
  expect_same_numbers(coef(summary(fit)), coef(summary(own)))
  expect_identical(colnames(coef(summary(fit))), colnames(coef(summary(own))))
  expect_same_numbers(vcov(fit), vcov(own))
  expect_same_numbers(confint(fit, 2:3, level = 0.9), confint(own, 2:3, level = 0.9))
  expect_identical(colnames(confint(fit)), colnames(confint(own)))
  expect_same_numbers(residuals(fit), residuals(own))
  expect_same_numbers(hatvalues(fit), hatvalues(own))
  expect_same(c(AIC(fit), BIC(fit), nobs(fit)), c(AIC(own), BIC(own), nobs(own)))
  expect_equal(df.residual(fit), df.residual(own))
})

test_that("sandwich and lmtest give what they give for that regression", {
  fit <- fits$ar
  own <- lm_of(lynx10)
  for (estimator in c(sandwich::NeweyWest, sandwich::vcovHC, sandwich::kernHAC)) {
    expect_same_numbers(estimator(fit), estimator(own))
  }
  expect_same_numbers(
    unclass(lmtest::coeftest(fit, sandwich::NeweyWest)),
    unclass(lmtest::coeftest(own, sandwich::NeweyWest))
  )
})

test_that("a threshold model has the published threshold", {
  fit <- fits$setar
  expect_equal(fit$thresholds, 3.310056, tolerance = 1e-6)
  expect_equal(as.vector(fit$regimes), 1 + (head(c(lynx10), -2) > fit$thresholds))
  expect_identical(tsp(fit$regimes), tsp(residuals(fit)))
  expect_identical(augment(fit)$.regime, as.vector(fit$regimes))
})

for_each_fit("the parts of a fit agree with each other", function(fit) {
  expect_s3_class(fit, "tsnl_fit")
  expect_identical(rownames(vcov(fit)), names(coef(fit)))
  expect_same(coef(summary(fit))[, "Std. Error"], sqrt(diag(vcov(fit))))
  expect_same(rowMeans(confint(fit)), coef(fit))
  expect_same_numbers(fitted(fit) + residuals(fit), window(fit$data, start(fitted(fit))))
  expect_equal(NROW(residuals(fit)), nobs(fit))
  expect_same(c(AIC(fit), BIC(fit)), c(fit$aic, fit$bic))
})

for_each_fit("sandwich's estimators are tsnl's own", function(fit) {
  if (fit$model == "STVAR") {
    return(expect_error(sandwich::sandwich(fit), "Use vcov"))
  }
  expect_same(sandwich::sandwich(fit), vcov(fit, "HC0"))
  expect_same(sandwich::vcovHC(fit), vcov(fit, "HC3"))
  expect_same(
    sandwich::NeweyWest(fit, lag = 3, prewhite = FALSE),
    vcov(fit, "HAC", list(maxlags = 3))
  )
  expect_true(all(diag(sandwich::NeweyWest(fit)) > 0))
  expect_same_numbers(unclass(lmtest::coeftest(fit)), coef(summary(fit)))
})

test_that("sandwich's estimators weight a GLS fit as it was weighted", {
  fit <- tsnl_subset_var(growth, 2, mask = "own", estimator = "fgls", cov_type = "HC0")
  expect_same(sandwich::sandwich(fit), vcov(fit))
  expect_lt(max(abs(colSums(sandwich::estfun(fit)))), 1e-8)
})

for_each_fit("tidiers hold the same numbers", function(fit) {
  table <- tidy(fit, conf.int = TRUE, conf.level = 0.8)
  expect_same_numbers(table[c("estimate", "std.error", "statistic", "p.value")], coef(summary(fit)))
  expect_same_numbers(table[c("conf.low", "conf.high")], confint(fit, level = 0.8))
  expect_same(glance(fit)[c("AIC", "nobs")], data.frame(AIC = AIC(fit), nobs = nobs(fit)))
  rows <- augment(fit)
  expect_same(rows$.observed - rows$.fitted, as.vector(residuals(fit)))
  expect_same(unique(rows$time), as.vector(time(residuals(fit))))
})

for_each_fit("it prints and plots", function(fit) {
  expect_output(print(fit), paste(fit$model, "on", nobs(fit), "observations"))
  expect_output(print(summary(fit)), "Estimate +Std. Error +t value +Pr")
  expect_gt(with_null_device(plot(fit, main = "A title")), 5)
  expect_gt(with_null_device(plot(fit, "residuals")), 5)
})

test_that("the search and the mask can be drawn where there are any", {
  expect_gt(with_null_device(plot(fits$subset_var, "mask")), 3)
  expect_gt(with_null_device(plot(fits$subset_var, "search")), 3)
  expect_error(plot(fits$ar, "search"), "no search")
  expect_error(plot(fits$ar, "mask"), "tsnl_subset_var")
})

for_each_fit("update() changes what is named, and nothing else", function(fit) {
  robust <- update(fit, cov_type = "HC1")
  expect_identical(coef(robust), coef(fit))
  expect_same(vcov(robust), vcov(fit, "HC1"))
  expect_identical(robust$call$cov_type, "HC1")
  expect_equal(nobs(update(fit, hold_back = 10)), NROW(fit$data) - 10)
})

for_each_fit("a file for Python holds it, and can be fitted again", function(fit) {
  path <- tempfile()
  on.exit(unlink(path))
  loaded <- tsnl_load(tsnl_save(fit, path))
  expect_identical(residuals(loaded), residuals(fit))
  expect_identical(coef(update(loaded)), coef(fit))
})

test_that("a structure that was found can be passed back", {
  single <- tsnl_ar(lynx10, I(2))
  expect_named(coef(update(single, lags = single$lags)), c("const", "L2.y"))
  expect_same(coef(update(fits$setar, thresholds = fits$setar$thresholds)), coef(fits$setar))
  expect_same(coef(update(fits$subset_var, mask = fits$subset_var$mask)), coef(fits$subset_var))
  expect_same(
    residuals(update(fits$semtar, hyperplanes = fits$semtar$hyperplanes)),
    residuals(fits$semtar)
  )
})

test_that("a named vector gives each series its own value", {
  fit <- tsnl_partitioned_var(growth, 1, 1, own_lags = c(realgdp = 3, realinv = 2))
  expect_equal(unname(fit$mask[c("L2.realinv", "L3.realgdp"), ]), rbind(1:3 == 3, 1:3 == 1))
})

test_that("bagged coefficients have no standard errors, and say so", {
  fit <- tsnl_subset_var(growth, 2, method = "greedy", bag = 4, rng = 1)
  expect_equal(length(coef(fit)), sum(fit$params != 0))
  expect_true(all(is.na(tidy(fit)$std.error)))
  expect_output(print(summary(fit)), "Averaged coefficients")
  expect_error(vcov(fit), "tsnl_bootstrap", class = "tsnl_estimation_error")
  expect_error(sandwich::NeweyWest(fit), class = "tsnl_estimation_error")
})

test_that("new data keep the coefficients, unless they are fitted again", {
  early <- tsnl_setar(window(lynx10, end = 1920), 2, delay = 2)
  later <- tsnl_append(early, as.vector(window(lynx10, 1921)))
  expect_identical(coef(later), coef(early))
  expect_identical(residuals(later), residuals(tsnl_apply(early, lynx10)))
  expect_same(coef(tsnl_apply(early, lynx10, refit = TRUE)), coef(fits$setar))
  expect_same(coef(update(later)), coef(fits$setar))
})

test_that("deviance, sigma and checkresiduals are those of the same regression", {
  rows <- embed(lynx10, 3)
  own <- lm(rows[, 1] ~ rows[, -1])
  expect_same(c(deviance(fits$ar), sigma(fits$ar)), c(deviance(own), sigma(own)))
  expect_same(sigma(tsnl_apply(fits$ar, window(lynx10, 1900))), sigma(own))
  expect_same(sigma(fits$subset_var), sqrt(diag(fits$subset_var$sigma_u)))
  expected <- Box.test(residuals(own), 10, "Ljung", fitdf = 2)[c("parameter", "p.value")]
  for (object in list(fits$ar, forecast(fits$ar))) {
    capture.output(found <- forecast::checkresiduals(object, lag = 10, plot = FALSE))
    expect_same(found[names(expected)], expected)
  }
  y <- 1:5
  expect_same_numbers(forecast::getResponse(fits$setar), rows[, 1])
})

test_that("a dummy for one period has no robust standard error", {
  fit <- tsnl_ar(lynx10, 2, exog = cbind(war = as.numeric(time(lynx10) == 1914)))
  estimators <- list(
    function(fit) vcov(fit, cov_type = "HC1"), sandwich::vcovHC,
    function(fit) sandwich::vcovHC(fit, "HC1"),
    function(fit) sandwich::NeweyWest(fit, 2, prewhite = FALSE)
  )
  for (estimator in estimators) {
    expect_warning(covariance <- estimator(fit), "'war' \\(1914\\)")
    expect_identical(names(which(is.na(diag(covariance)))), "war")
  }
})

test_that("Auto forecasts a seasonal ts in its own units", {
  fit <- tsnl_auto(window(AirPassengers, end = c(1959, 12)))
  expect_identical(unname(fit$choices[, "seasons"]), 12)
  expect_equal(sum(fit$members[, "weight"]), 1)
  error <- forecast(fit, h = 12)$mean - window(AirPassengers, start = 1960)
  expect_lt(sqrt(mean(error^2)), 25)
  expect_output(print(fit), "Theta")
  expect_output(print(summary(fit)), "Auto chose logs")
  expect_equal(tsnl_append(fit, window(AirPassengers, start = 1960))$nobs, fit$nobs + 12)
})

test_that("weights and missing values are those of lm", {
  y <- replace(lynx10, 50, NA)
  weights <- replace(seq(1, 3, length.out = length(y)), 70:75, 0)
  fit <- tsnl_ar(y, 1, missing = "drop", weights = weights, volatility = "adaptive")
  theirs <- lm(y[-1] ~ y[-length(y)], weights = weights[-1])
  expect_equal(unname(coef(fit)), unname(coef(theirs)))
  expect_equal(unname(vcov(fit)), unname(vcov(theirs)))
  expect_identical(tsp(residuals(fit)), c(1822, 1934, 1))
  expect_identical(which(is.na(augment(fit)$.resid)), c(49L, 50L, 69:74))
  expect_equal(coef(update(tsnl_load(tsnl_save(fit, tempfile())))), coef(fit))
  expect_s3_class(forecast(fit, h = 2), "forecast")
})
