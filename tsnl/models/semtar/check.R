# A SEMTAR in R. It is run after tsnl/r/estimate.R and regimes.R, whose functions it uses.

family_model <- function(spec) {
  base <- regressors(spec)
  values <- threshold_values(spec)
  sides <- lapply(seq_len(nrow(spec$hyperplanes)), function(plane) {
    weights <- spec$hyperplanes[plane, ]
    weighted_sum(values, weights) >= weights[length(weights)] - spec$slack[plane]
  })
  regime <- Reduce(function(code, side) 2 * code + side, sides, 1)
  design <- do.call(cbind, c(list(base), lapply(sides, `*`, base)))
  new_model(spec, design[, c(t(spec$used)), drop = FALSE], regime)
}
