# A TVAR in R. It is run after tsnl/r/estimate.R and regimes.R, whose functions it uses.

family_model <- function(spec) threshold_model(spec)
