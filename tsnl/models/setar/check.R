# A SETAR in R. It is run after tsnl/r/estimate.R and regimes.R, whose functions it uses.

family_model <- function(spec) {
  threshold_model(spec, function(z, ssr_at) with_tsdyn(spec, z, ssr_at))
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
