# R's own estimate of a model, from the raw series and the structure in `spec`.
# Columns and rows are counted from 1. A value within `slack` of a boundary lies on it but for
# rounding. Nothing here calls tsnl.

estimate_in_r <- function(spec) {
  model <- family_model(spec)
  fit <- if (spec$gls) fit_gls(model, spec) else fit_equations(model, spec)
  spread <- log_determinants(fit$resid, if (spec$by_regime) model$regime else 1)
  llf <- -(length(fit$resid) * log(2 * pi * exp(1)) + spread) / 2
  llf <- llf + ncol(fit$resid) * sum(log(spec$roots))
  llf <- structure(c(llf), nobs = length(spec$rows), df = spec$n_params, class = "logLik")
  c(
    fit,
    list(nobs = length(spec$rows), ssr = colSums(fit$resid^2), llf = c(llf)),
    list(size = if (is.null(model$size)) sum(fit$resid^2) else model$size(fit$resid)),
    list(aic = AIC(llf), bic = BIC(llf), again = model$again(fit))
  )
}

# The sum over the rows of the log determinant of their group's covariance.
log_determinants <- function(resid, groups) {
  parts <- split.data.frame(resid, rep_len(groups, nrow(resid)))
  of_part <- function(own) nrow(own) * c(determinant(crossprod(own) / nrow(own))$modulus)
  sum(vapply(parts, of_part, 0))
}

# ---- Designs ----

regressors <- function(spec, centre = 0) {
  rows <- spec$rows
  lags <- lapply(spec$lags, function(lag) spec$y[rows - lag, , drop = FALSE] - centre)
  outside <- function(column, lag) spec$exog[rows - lag, column]
  exog <- Map(outside, spec$exog_columns, spec$exog_lags)
  do.call(cbind, c(list(deterministic(spec)[rows, , drop = FALSE]), lags, exog))
}

deterministic <- function(spec) {
  if (!is.null(spec[["known"]])) {
    return(spec$known)
  }
  time <- spec$clock + seq_len(nrow(spec$y))
  has <- function(code) grepl(code, spec$trend)
  terms <- cbind(1, time)[, c(has("c"), has("t")), drop = FALSE]
  if (!spec$period) {
    return(terms)
  }
  dates <- as.POSIXlt(spec$dates, "UTC", format = "%Y-%m-%d %H")
  season <- switch(spec$calendar,
    quarter = dates$mon %/% 3,
    month = dates$mon,
    weekday = ,
    day = (dates$wday + 6) %% 7,
    hour = dates$hour,
    (time - 1) %% spec$period
  )
  cbind(terms, outer(season, seq(as.integer(has("c")), spec$period - 1), "==") + 0)
}

# What cointegrating relations combine in each row: the levels before it, and any confined term.
long_run_terms <- function(spec) {
  rows <- seq_len(nrow(spec$y))
  confined <- switch(spec$confined, const = 1, trend = spec$clock + rows - 1)
  cbind(rbind(NA, spec$y)[rows, , drop = FALSE], confined)
}

# An error-correction model as a regression of the differences, with the relations `beta` as its
# last exogenous variables.
as_changes <- function(spec, beta) {
  known <- deterministic(spec)
  is_season <- seq_len(ncol(known)) > ncol(known) - max(spec$period - 1, 0)
  known[, is_season] <- known[, is_season] - 1 / spec$period
  is_free <- seq_len(ncol(known)) != match(spec$confined, c("const", "trend"), 0)
  modifyList(spec, list(
    y = rbind(NA, diff(spec$y)),
    known = known[, is_free, drop = FALSE],
    exog = cbind(spec$exog, long_run_terms(spec) %*% beta),
    exog_columns = c(unlist(spec$exog_columns), ncol(spec$exog) + seq_len(ncol(beta))),
    exog_lags = c(unlist(spec$exog_lags), rep(0, ncol(beta)))
  ))
}

# `again` is R's own attempt at what tsnl searched for, where it has the tools.
new_model <- function(spec, design, regime = 1, again = function(fit) NULL) {
  target <- spec$y[spec$rows, , drop = FALSE]
  regime <- rep_len(regime, nrow(target))
  list(design = design * spec$roots, target = target * spec$roots, regime = regime, again = again)
}

# A family that is not linear has its own in the check.R of its folder.
family_model <- function(spec) {
  again <- function(fit) {
    if (spec$use_vars) with_vars(spec) else if (spec$use_arima) with_arima(spec)
  }
  new_model(spec, cbind(regressors(spec), past_errors(spec)), again = again)
}

# Row by row, under the given coefficients. An error that cannot be known is zero.
past_errors <- function(spec) {
  if (!length(spec$error_lags)) {
    return(NULL)
  }
  every <- seq(spec$first + 1, nrow(spec$y))
  known <- regressors(modifyList(spec, list(rows = every)))
  start <- max(spec$error_lags)
  errors <- matrix(0, start + nrow(spec$y), ncol(spec$y))
  before <- function(row) errors[cbind(start + row - spec$error_lags, spec$error_series)]
  for (row in if (!is.null(spec$given)) every) {
    error <- spec$y[row, ] - c(known[row - spec$first, ], before(row)) %*% spec$given
    errors[start + row, ] <- if (anyNA(error)) 0 else error
  }
  do.call(rbind, lapply(spec$rows, before))
}

# ---- Fits given the structure ----

fit_equations <- function(model, spec) {
  fits <- lapply(seq_len(ncol(model$target)), function(equation) {
    design <- model$design[, spec$mask[, equation], drop = FALSE]
    target <- model$target[, equation]
    coefs <- spec$given[spec$mask[, equation], equation]
    if (is.null(coefs)) {
      coefs <- lm.fit(design, target, tol = 1e-14)$coefficients
    }
    resid <- c(target - design %*% coefs)
    if (spec$with_errors && !is.null(model$more_columns)) {
      design <- cbind(design, model$more_columns(coefs))
    }
    errors <- if (spec$with_errors && ncol(design)) standard_errors(design, resid, model, spec)
    list(coefs = coefs, resid = resid, errors = errors)
  })
  part <- function(name) unname(unlist(lapply(fits, `[[`, name)))
  list(
    coefs = as.double(part("coefs")), errors = as.double(part("errors")),
    resid = matrix(part("resid"), ncol = length(fits))
  )
}

# sandwich inverts X'X, so it is given an orthonormal basis, whatever the level of the data.
standard_errors <- function(design, resid, model, spec) {
  decomposed <- qr(design, tol = 1e-14)
  fit <- lm(resid ~ 0 + basis, list(resid = resid, basis = qr.Q(decomposed)))
  fit$residuals[] <- resid
  spare <- 1 - hatvalues(fit)
  covariance <- switch(spec$cov_type,
    nonrobust = vcov(fit),
    regime = {
      total <- function(values) ave(values, model$regime, FUN = sum)
      sandwich::vcovHC(fit, omega = total(resid^2) / total(spare))
    },
    HAC = sandwich::NeweyWest(fit, spec$hac_lags, prewhite = FALSE, adjust = spec$adjust),
    # sandwich's own HC2 and HC3 are 0 / 0 in a row that is fitted exactly.
    if (min(spare) > 1e-10) {
      sandwich::vcovHC(fit, spec$cov_type)
    } else {
      sandwich::vcovHC(fit, omega = (resid * inflation(qr.Q(decomposed), spec))^2)
    }
  )
  inverse <- backsolve(qr.R(decomposed), diag(ncol(design)))
  errors <- sqrt(pmax(diag(inverse %*% covariance %*% t(inverse)), 0))
  replace(errors, rests_on_exact_rows(decomposed, spec), NaN)
}

# A robust covariance knows nothing of a coefficient that rows with no residual determine.
rests_on_exact_rows <- function(decomposed, spec) {
  basis <- qr.Q(decomposed)
  squares <- t(backsolve(qr.R(decomposed), t(basis)))^2
  exact <- rowSums(basis^2) > 1 - 1e-10
  robust <- !spec$cov_type %in% c("nonrobust", "regime")
  robust & colSums(squares[exact, , drop = FALSE]) > 1e-6 * colSums(squares)
}

fit_gls <- function(model, spec) {
  equations <- seq_len(ncol(model$target))
  designs <- lapply(equations, function(own) model$design[, spec$mask[, own], drop = FALSE])
  # Orthonormal regressors and scaled targets keep systemfit's matrices invertible in any units.
  decomposed <- lapply(designs, qr, tol = 1e-14)
  bases <- lapply(decomposed, qr.Q)
  scales <- apply(model$target, 2, sd)
  undo <- function(own, scale) scale * solve(qr.R(own), tol = 0)
  back <- as.matrix(Matrix::bdiag(Map(undo, decomposed, scales)))
  data <- as.data.frame(cbind(sweep(model$target, 2, scales, "/"), do.call(cbind, bases)))
  names(data) <- paste0("v", seq_along(data))
  owner <- c(col(spec$mask)[spec$mask])
  formulas <- lapply(equations, function(own) {
    reformulate(names(data)[-equations][owner == own], names(data)[own], intercept = FALSE)
  })
  fit <- systemfit::systemfit(formulas, "SUR", data = data, methodResidCov = "geomean")
  resid <- unname(as.matrix(residuals(fit)))
  covariance <- vcov(fit)
  if (!spec$cov_type %in% c("nonrobust", "regime")) {
    weighted <- (resid * vapply(bases, inflation, resid[, 1], spec)) %*% solve(fit$residCovEst)
    meat <- long_run_sum(do.call(cbind, bases) * weighted[, owner], spec$hac_lags)
    covariance <- covariance %*% meat %*% covariance
  }
  errors <- sqrt(pmax(diag(back %*% covariance %*% t(back)), 0))
  list(
    coefs = c(back %*% coef(fit)),
    errors = replace(errors, unlist(lapply(decomposed, rests_on_exact_rows, spec)), NaN),
    resid = sweep(resid, 2, scales, "*")
  )
}

inflation <- function(basis, spec) {
  spare <- 1 - rowSums(basis^2)
  type <- if (spec$adjust) "HC1" else spec$cov_type
  own <- replace(spare, spare < 1e-10, 1)
  factor <- switch(type, HC1 = 1 / sqrt(mean(spare)), HC2 = 1 / sqrt(own), HC3 = 1 / own, 1)
  rep_len(factor, nrow(basis))
}

long_run_sum <- function(scores, lags) {
  total <- crossprod(scores)
  for (lag in seq_len(lags)) {
    cross <- crossprod(head(scores, -lag), tail(scores, -lag))
    total <- total + sandwich::kweights(lag / (lags + 1), "Bartlett") * (cross + t(cross))
  }
  total
}

# ---- R's own attempts. Each gives its values, or the `reason` why it has none. ----

attempt <- function(code) {
  tryCatch(
    suppressWarnings(suppressMessages(code)),
    error = function(error) list(reason = trimws(conditionMessage(error)))
  )
}

# The rows that a package uses if it holds back just `order` of them.
from_order <- function(spec, order) {
  spec$y[seq(spec$first + 1 - order, nrow(spec$y)), , drop = FALSE]
}

with_arima <- function(spec) {
  list(arima = attempt({
    p <- max(0, spec$lags)
    q <- max(spec$error_lags)
    has_mean <- spec$trend == "c"
    free <- c(seq_len(p) %in% spec$lags, seq_len(q) %in% spec$error_lags, if (has_mean) TRUE)
    y <- c(from_order(spec, p))
    fit <- arima(
      (y - has_mean * mean(y)) / sd(y), c(p, 0, q),
      include.mean = has_mean, fixed = ifelse(free, NA, 0), method = "CSS",
      optim.control = list(reltol = 1e-14, maxit = 1000)
    )
    invertible <- all(Mod(polyroot(c(1, coef(fit)[p + seq_len(q)]))) > 1.001)
    ssr <- if (invertible) sum(residuals(fit)^2) * var(y) else Inf
    list(values = unname(coef(fit)[which(free[seq_len(p + q)])]), ssr = ssr)
  }))
}

with_vars <- function(spec) {
  list(vars = attempt({
    order <- max(spec$lags)
    y <- from_order(spec, order)
    colnames(y) <- paste0("y", seq_len(ncol(y)))
    has_constant <- spec$trend == "c"
    full <- vars::VAR(y, order, if (has_constant) "const" else "none")
    # vars has every lag up to the order, and its constant last.
    kept <- matrix(0, ncol(y) * order + has_constant, ncol(y))
    lag_rows <- c(outer(seq_len(ncol(y)), (spec$lags - 1) * ncol(y), "+"))
    kept[c(if (has_constant) nrow(kept), lag_rows), ] <- spec$mask
    restricted <- vars::restrict(full, "manual", resmat = t(kept))
    ahead <- predict(restricted, n.ahead = spec$steps)$fcst
    list(values = vapply(ahead, function(own) own[, "fcst"], numeric(spec$steps)))
  }))
}
