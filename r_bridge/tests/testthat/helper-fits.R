# A call without `rng` takes its seed from R's generator.
set.seed(1)

lynx10 <- log10(lynx)
macro <- tsnl_data("us_macro")
growth <- 400 * diff(log(macro[, c("realgdp", "realcons", "realinv")]))
gdp <- growth[, "realgdp"]
rates <- window(macro[, c("tbilrate", "unemp")], start = start(growth))

fits <- list(
  ar = tsnl_ar(lynx10, 2),
  setar = tsnl_setar(lynx10, 2, delay = 2),
  semtar = tsnl_semtar(lynx10, 2, threshold_lags = 2),
  star = tsnl_star(lynx10, 2, delay = 2, gamma = 20, thresholds = 3.3),
  tvar = tsnl_tvar(growth, 2, threshold_variable = "realinv", delay = 2),
  stvar = tsnl_stvar(growth, 2, threshold_variable = "realinv", delay = 2, gamma = 3),
  expar = tsnl_expar(lynx10, 2),
  subset_var = tsnl_subset_var(growth, 2, rng = 1),
  partitioned_var = tsnl_partitioned_var(growth, 2, n_groups = 2, own_lags = 1)
)

for_each_fit <- function(what, check) {
  for (model in names(fits)) {
    testthat::test_that(paste0(model, ": ", what), check(fits[[model]]))
  }
}

expect_same <- function(object, expected, ...) {
  testthat::expect_equal(object, expected, tolerance = 1e-10, ...)
}

expect_same_numbers <- function(object, expected) {
  expect_same(as.vector(as.matrix(object)), as.vector(as.matrix(expected)))
}

# A regression of the series on a constant and two lags, by R's own means.
lm_of <- function(y, ...) {
  rows <- embed(as.vector(y), 3)
  lm(y ~ x, list(y = rows[, 1], x = cbind(rows[, 2:3], ...)))
}

# Its forecast for the next period.
by_lm <- function(y) {
  sum(coef(lm_of(y)) * c(1, rev(tail(c(y), 2))))
}

with_null_device <- function(code) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  grDevices::dev.control("enable")
  code
  length(grDevices::recordPlot()[[1]])
}
