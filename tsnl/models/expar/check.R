# An EXPAR in R. It is run after tsnl/r/estimate.R, whose functions it uses.

family_model <- function(spec) {
  centre <- if (spec$center) mean(spec$y[spec$counted], na.rm = TRUE) else 0
  lagged <- outer(spec$rows, spec$lags, function(row, lag) spec$y[row - lag] - centre)
  squares <- (spec$y[spec$rows - spec$delay] - centre)^2
  base <- regressors(spec, centre)
  design_at <- function(gamma) {
    spec$roots * cbind(base, lagged * exp(-outer(squares, rep_len(gamma, ncol(lagged)))))
  }
  target <- spec$roots * (spec$y[spec$rows, , drop = FALSE] - centre)
  again <- function(fit) if (spec$use_nls) list(nls = with_nls(spec, c(target), design_at))
  model <- new_model(spec, design_at(spec$gamma) / spec$roots, again = again)
  model$target <- target
  # The derivatives of the mean in each estimated gamma, by the complex step, which is exact.
  model$more_columns <- function(coefs) {
    vapply(which(spec$gamma_free), function(own) {
      step <- 1e-20 * spec$gamma * (seq_along(spec$gamma) == own)
      c(Im(design_at(spec$gamma + 1i * step) %*% coefs)) / step[own]
    }, squares)
  }
  model
}

# Only nls's "port" takes bounds, and it knows no linear parameters, so those are projected out.
with_nls <- function(spec, target, design_at) {
  gamma_at <- function(logs) replace(spec$gamma, spec$gamma_free, exp(logs))
  unit <- sd(target)
  resid_at <- function(logs) { # nolint: object_usage_linter. The formula uses it.
    .lm.fit(design_at(gamma_at(logs)), target / unit, tol = 1e-14)$residuals
  }
  ends <- log(spec$gamma_bounds)
  start <- log(spec$gamma[spec$gamma_free])
  attempt({
    fit <- nls(
      zero ~ resid_at(start + moves), list(zero = 0 * target),
      start = list(moves = ifelse(start < mean(ends), 0.01, -0.01)), algorithm = "port",
      lower = ends[1] - start, upper = ends[2] - start,
      control = list(maxiter = 500, warnOnly = TRUE, nDcentral = TRUE, rel.tol = 1e-14)
    )
    list(values = gamma_at(start + unname(coef(fit))), ssr = deviance(fit) * unit^2)
  })
}
