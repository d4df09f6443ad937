# A threshold VECM in R. It is run after tsnl/r/estimate.R and regimes.R, whose functions it uses.

family_model <- function(spec) {
  changes <- as_changes(spec, spec$beta)
  relation <- list(
    variable_columns = ncol(spec$y) + ncol(changes$exog), variable_lags = 0,
    variable_forms = "level", variable_periods = 0, variable_weights = 1
  )
  threshold_model(replace(changes, names(relation), relation))
}
