# R's own estimate of the models whose regimes follow one variable. It is run after estimate.R.

# A column for each simple variable. Columns count through the series, and then through exog.
threshold_values <- function(spec) {
  data <- cbind(spec$y, spec$exog)
  one <- function(column, lag, form, periods) {
    back <- function(more) data[spec$rows - lag - more, column]
    switch(form,
      level = back(0),
      diff = back(0) - back(periods),
      mean = Reduce(`+`, lapply(seq_len(periods) - 1, back)) / periods,
      time = spec$clock + spec$rows
    )
  }
  parts <- spec[paste0("variable_", c("columns", "lags", "forms", "periods"))]
  do.call(cbind, do.call(Map, c(one, unname(parts))))
}

# Summed in order: a row can lie on a boundary, and %*% might round it to either side.
weighted_sum <- function(values, weights) {
  Reduce(`+`, lapply(seq_len(ncol(values)), function(column) weights[column] * values[, column]))
}

# The regressors that each block uses, times that block's column of `weights`.
block_design <- function(base, used, weights) {
  block <- function(own) base[, used[own, ], drop = FALSE] * weights[, own]
  do.call(cbind, lapply(seq_len(nrow(used)), block))
}

# The sum of squares, or what stands for it in a system.
residual_size <- function(resid, spec, regime = 1) {
  if (spec$objective == "trace") {
    return(sum(resid^2))
  }
  groups <- if (spec$objective == "likelihood") regime else 1
  nrow(resid) * exp(log_determinants(resid, groups) / length(resid))
}

threshold_model <- function(spec, peer = function(z, size_at) NULL) {
  base <- regressors(spec)
  target <- spec$y[spec$rows, , drop = FALSE] * spec$roots
  z <- weighted_sum(threshold_values(spec), spec$variable_weights)
  regimes <- seq_len(length(spec$thresholds) + 1)
  regime_at <- function(thresholds) 1 + findInterval(z, thresholds + spec$slack, left.open = TRUE)
  # A last block, if there is one, is common to all regimes.
  design_in <- function(regime, used) {
    block_design(base, used, cbind(outer(regime, regimes, "=="), 1))
  }
  rank_of <- function(rows, terms) qr((base * spec$roots)[rows, terms, drop = FALSE], 1e-12)$rank
  # A regime may lose a dummy, but not its constant or a lag.
  is_allowed <- function(rows, terms) {
    needed <- terms & spec$required
    sum(rows) >= spec$fewest && rank_of(rows, needed) == sum(needed) &&
      sum(rows) > rank_of(rows, terms)
  }
  size_at <- function(thresholds) {
    regime <- regime_at(thresholds)
    for (own in regimes) {
      if (!is_allowed(regime == own, spec$specified[own, ])) {
        return(Inf)
      }
    }
    design <- design_in(regime, spec$specified) * spec$roots
    residual_size(qr.resid(qr(design, 1e-12), target), spec, regime)
  }
  regime <- regime_at(spec$thresholds)
  again <- function(fit) {
    if (spec$searched) list(tsdyn = peer(z, size_at), scan = scan(spec, z, size_at))
  }
  model <- new_model(spec, design_in(regime, spec$used), regime, again)
  model$size <- function(resid) residual_size(resid, spec, regime)
  model
}

# The best that moving any one threshold can do, by a regression at every observed value.
scan <- function(spec, z, size_at) {
  if (!spec$use_scan) {
    return(NULL)
  }
  tried <- lapply(seq_along(spec$thresholds), function(moved) {
    lapply(unique(z), function(value) sort(replace(spec$thresholds, moved, value)))
  })
  tried <- unlist(tried, recursive = FALSE)
  ssr <- vapply(tried, size_at, 0)
  list(values = tried[[which.min(ssr)]], ssr = min(ssr))
}

# `spec$parameters` holds each gamma, each threshold, and the weights of a hyperplane.
smooth_model <- function(spec) {
  base <- regressors(spec)
  values <- threshold_values(spec)
  each <- seq_len(nrow(spec$used) - 1)
  scale <- sd(weighted_sum(values, spec$variable_weights))
  functions_at <- function(parameters) {
    s <- weighted_sum(values, c(parameters[-c(each, length(each) + each)], 1))
    u <- outer(s, parameters[length(each) + each], "-") / scale
    gamma <- rep(parameters[each], each = length(s))
    if (spec$exponential) 1 - exp(-gamma * u^2) else (1 + tanh(gamma * u / 2)) / 2
  }
  design_at <- function(parameters) {
    block_design(base, spec$used, cbind(1, functions_at(parameters)))
  }
  made <- functions_at(spec$parameters) > 0.5 + 1e-8
  regime <- 1 + c(made %*% 2^((each - 1) * spec$exponential))
  units <- c(spec$parameters[each], rep(scale, length(each)), scale / apply(values, 2, sd))
  units <- units[seq_along(spec$free)]
  again <- function(fit) if (any(spec$free)) list(optim = with_optim(spec, design_at, units))
  model <- new_model(spec, design_at(spec$parameters), regime, again)
  model$size <- function(resid) residual_size(resid, spec)
  # The derivatives of the mean in each free parameter, by the complex step, which is exact.
  model$more_columns <- function(coefs) {
    vapply(which(spec$free), function(own) {
      step <- 1e-20 * units * (seq_along(units) == own)
      spec$roots * c(Im(design_at(spec$parameters + 1i * step) %*% coefs)) / step[own]
    }, spec$roots)
  }
  model
}

with_optim <- function(spec, design_at, units) {
  target <- spec$y[spec$rows, , drop = FALSE] * spec$roots
  moved <- function(moves) spec$parameters + replace(0 * units, spec$free, moves) * units
  loss <- function(moves) {
    log(residual_size(qr.resid(qr(design_at(moved(moves)) * spec$roots, 1e-14), target), spec))
  }
  attempt({
    count <- sum(spec$free)
    control <- list(factr = 1, ndeps = rep(1e-5, count), fnscale = 1e-3)
    # Close by, so that it stays within tsnl's bounds.
    start <- rep(0.005, count)
    fit <- optim(start, loss, method = "L-BFGS-B", lower = -0.02, upper = 0.02, control = control)
    list(values = moved(fit$par)[spec$free], ssr = exp(fit$value))
  })
}
