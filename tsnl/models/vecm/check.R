# A VECM in R. It is run after tsnl/r/estimate.R, whose functions it uses.

family_model <- function(spec) {
  levels <- long_run_terms(spec)
  plain <- as_changes(spec, spec$beta[, 0, drop = FALSE])
  short_run <- qr(regressors(plain) * spec$roots, 1e-14)
  net <- function(columns) qr.resid(short_run, columns[spec$rows, , drop = FALSE] * spec$roots)
  size_at <- function(beta) {
    resid <- qr.resid(qr(net(levels) %*% beta, 1e-14), net(plain$y))
    exp(log_determinants(resid, 1) / length(resid))
  }
  beta <- if (ncol(spec$beta)) by_cancor(spec, net(levels), net(plain$y)) else spec$beta
  outcome <- function(beta) list(values = c(beta), ssr = size_at(beta))
  again <- function(fit) {
    if (ncol(beta)) {
      by_urca <- if (spec$use_urca) attempt(outcome(with_urca(plain, spec)))
      list(cancor = outcome(beta), urca = by_urca)
    }
  }
  changes <- as_changes(spec, beta)
  model <- new_model(changes, regressors(changes), again = again)
  model$size <- function(resid) size_at(spec$beta)
  model
}

by_cancor <- function(spec, levels, changes) {
  rank <- seq_len(ncol(spec$beta))
  span <- diag(ncol(levels))
  first <- spec$solved_for
  if (spec$n_known) {
    given <- seq_len(ncol(levels)) <= spec$n_known
    span <- cbind(spec$beta * given, span[, !given, drop = FALSE])
    first <- rank
  }
  decomposed <- qr(levels %*% span, 1e-14)
  vectors <- cancor(qr.Q(decomposed), changes, FALSE, FALSE)$xcoef[, rank, drop = FALSE]
  vectors <- backsolve(qr.R(decomposed), vectors)
  span %*% vectors %*% solve(vectors[first, , drop = FALSE], tol = 0)
}

with_urca <- function(plain, spec) {
  order <- max(spec$lags) + 1
  y <- from_order(spec, order)
  colnames(y) <- paste0("y", seq_len(ncol(y)))
  others <- regressors(modifyList(plain, list(lags = integer(0))))
  others <- others[, seq_len(ncol(others)) > (spec$confined != "const"), drop = FALSE]
  dummies <- if (length(others)) rbind(matrix(0, order, ncol(others)), others)
  if (length(dummies)) colnames(dummies) <- paste0("x", seq_len(ncol(dummies)))
  inside <- if (nzchar(spec$confined)) spec$confined else "none"
  test <- urca::ca.jo(y, ecdet = inside, K = order, spec = "transitory", dumvar = dummies)
  vectors <- test@V[, seq_len(ncol(spec$beta)), drop = FALSE]
  vectors %*% solve(vectors[spec$solved_for, , drop = FALSE])
}
