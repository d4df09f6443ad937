# The arguments of each call of the graphics primitive `name` that `code` makes.
drawn_by <- function(name, code) {
  grDevices::pdf(NULL, 9, 6.5)
  on.exit(grDevices::dev.off())
  grDevices::dev.control("enable")
  code
  calls <- lapply(grDevices::recordPlot()[[1]], `[[`, 2)
  lapply(Filter(function(call) identical(call[[1]]$name, name), calls), `[`, -1)
}

lines_of <- function(code) {
  lapply(Filter(function(call) call[[2]] != "n", drawn_by("C_plotXY", code)), `[[`, 1)
}

test_that("differences between regimes are computed, and drawn apart", {
  fit <- tsnl_setar(lynx10, 2, delay = 2, thresholds = c(2.6, 3.3))
  each <- tsnl_irf(fit, 4, given = "regime", rng = 1)
  apart <- tsnl_irf(fit, 4, given = "difference", rng = 1)
  third <- apart[apart$difference == "regime 3 less regime 1", ]
  expect_same(third$irf, with(each, irf[regime == 3] - irf[regime == 1]))
  variances <- with(each, simulation_error[regime == 3]^2 + simulation_error[regime == 1]^2)
  expect_same(third$simulation_error^2, variances)
  expect_output(print(apart), "simulation_error")
  curves <- Filter(function(line) length(line$x), lines_of(plot(apart)))
  expect_same(curves[[2]]$y, third$irf)
  expect_length(unique(ggplot2::layer_data(ggplot2::autoplot(apart), 2)$group), 2)
  alone <- tsnl_irf(fits$setar, 2, given = "difference", rng = 1)
  expect_match(drawn_by("C_mtext", plot(alone))[[1]][[1]], "regime 2 less regime 1")
})

test_that("a plot of responses explains its bands, and shares have one scale", {
  fit <- tsnl_var(growth, 1)
  responses <- suppressWarnings(tsnl_irf(fit, 2, draws = 39, alpha = 0.1, rng = 1))
  captions <- c(
    drawn_by("C_mtext", plot(responses))[[1]][[1]], ggplot2::autoplot(responses)$labels$caption
  )
  expect_match(gsub("\n", " ", captions), "90% bands. Dashed")
  limits <- lapply(drawn_by("C_plot_window", plot(tsnl_fevd(fit, 2))), `[[`, 2)
  expect_equal(unique(limits), list(c(0, 1)))
  summed <- tsnl_irf(fit, 2, cumulative = "realgdp")
  expect_warning(tsnl_overlay(a = responses, b = summed), "cumulated")
})

test_that("a long legend stays on the page", {
  fit <- tsnl_setar(lynx10, 2, delay = 2, thresholds = c(2.6, 3.3))
  responses <- tsnl_irf(fit, 4, given = "regime", shock = c(-2, 2), paths = 2, rng = 1)
  entries <- drawn_by("C_text", plot(responses))[[1]]
  expect_length(entries[[2]], 6)
  expect_true(all(entries[[1]]$x > 0 & entries[[1]]$x < 3.5))
})

test_that("residuals are drawn net of weights, and across gaps", {
  weights <- rep(c(1, 9), 57)
  rows <- embed(c(lynx10), 3)
  own <- weighted.residuals(lm(rows[, 1] ~ rows[, 2:3], weights = weights[-1:-2]))
  drawn <- lines_of(plot(tsnl_ar(lynx10, 2, weights = weights), "residuals"))[[1]]$y
  expect_same(drawn / sd(drawn), unname(own / sd(own)))
  gapped <- tsnl_ar(replace(lynx10, 50, NA), 2, missing = "drop")
  expect_same(lines_of(plot(gapped, "residuals"))[[1]]$y, c(residuals(gapped)))
})

test_that("a transition is drawn without the column of dates", {
  dated <- data.frame(day = as.Date("2020-01-01") + seq_along(lynx10), y = c(lynx10))
  drawn <- lines_of(plot(update(fits$star, endog = dated), "transition"))
  expect_length(drawn, 1)
  expect_same(drawn[[1]]$y, c(fits$star$transition_values))
})

test_that("a profile is drawn against its critical value", {
  curve <- profile(fits$setar)
  expect_same(lines_of(plot(curve))[[1]]$y, curve$statistic)
  expect_equal(drawn_by("C_abline", plot(curve))[[1]][[3]], 7.35, tolerance = 1e-3)
  expect_same(lines_of(plot(curve[-1], type = "s"))[[1]]$y, curve$statistic)
  curve <- profile(fits$expar, 9)
  expect_same(lines_of(plot(curve, log = "x", type = "l"))[[1]]$y, curve$ssr)
})

test_that("the axis of a search says what is drawn", {
  fit <- fits$tvar
  size <- nobs(fit) * det(crossprod(residuals(fit)) / nobs(fit))^(1 / 3)
  expect_same(tail(lines_of(plot(fit, "search"))[[1]]$y, 1), size)
  label <- drawn_by("C_title", plot(fit, "search"))[[1]][[4]]
  expect_identical(label, "Rows x determinant^(1/3)")
})
