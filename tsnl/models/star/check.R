# A STAR in R. It is run after tsnl/r/estimate.R and regimes.R, whose functions it uses.

family_model <- function(spec) smooth_model(spec)
