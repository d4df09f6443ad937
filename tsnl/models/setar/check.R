# A SETAR in R. It is run after tsnl/r/estimate.R, whose functions it uses.

family_model <- function(spec) {
  base <- regressors(spec)
  z <- threshold_values(spec)[, 1]
  regime_at <- function(thresholds) 1 + findInterval(z, thresholds + spec$slack, left.open = TRUE)
  design_at <- function(thresholds) {
    regime <- regime_at(thresholds)
    blocks <- lapply(seq_len(nrow(spec$used)), function(own) {
      base[, spec$used[own, ], drop = FALSE] * (regime == own)
    })
    do.call(cbind, blocks)
  }
  # A regime may lose a dummy, but not its constant or a lag.
  ssr_at <- function(thresholds) {
    regime <- regime_at(thresholds)
    sum(vapply(seq_len(nrow(spec$used)), function(own) {
      rows <- regime == own
      if (sum(rows) < spec$fewest) {
        return(Inf)
      }
      fit_on <- function(terms) {
        design <- (base * spec$roots)[rows, terms, drop = FALSE]
        .lm.fit(design, (spec$y[spec$rows] * spec$roots)[rows], tol = 1e-12)
      }
      needed <- spec$specified[own, ] & spec$required
      fit <- fit_on(spec$specified[own, ])
      has_rank <- fit$rank == sum(spec$specified[own, ]) || fit_on(needed)$rank == sum(needed)
      if (has_rank && sum(rows) > fit$rank) sum(fit$residuals^2) else Inf
    }, 0))
  }
  again <- function(fit) {
    if (spec$searched) list(tsdyn = with_tsdyn(spec, z, ssr_at), scan = scan(spec, z, ssr_at))
  }
  new_model(spec, design_at(spec$thresholds), regime_at(spec$thresholds), again)
}

with_tsdyn <- function(spec, z, ssr_at) {
  if (!spec$use_tsdyn) {
    return(NULL)
  }
  attempt({
    on_lags <- spec$used[, tail(seq_len(ncol(spec$used)), length(spec$lags)), drop = FALSE]
    own <- function(regime) spec$lags[on_lags[regime, ]]
    arguments <- list(
      c(from_order(spec, max(spec$lags))),
      m = max(spec$lags), ML = own(1), MH = own(nrow(on_lags)), thVar = z, trim = spec$trim,
      nthresh = length(spec$thresholds),
      include = c(c = "const", ct = "both", n = "none")[[spec$trend]]
    )
    arguments$MM <- if (nrow(on_lags) == 3) own(2)
    capture.output(fit <- do.call(tsDyn::setar, arguments))
    thresholds <- sort(unname(tsDyn::getTh(fit)))
    list(values = thresholds, ssr = ssr_at(thresholds))
  })
}

# The best that moving any one threshold can do, by a regression at every observed value.
scan <- function(spec, z, ssr_at) {
  if (!spec$use_scan) {
    return(NULL)
  }
  tried <- lapply(seq_along(spec$thresholds), function(moved) {
    lapply(unique(z), function(value) sort(replace(spec$thresholds, moved, value)))
  })
  tried <- unlist(tried, recursive = FALSE)
  ssr <- vapply(tried, ssr_at, 0)
  list(values = tried[[which.min(ssr)]], ssr = min(ssr))
}
