library(testthat)
library(tsnl)

test_check("tsnl")
