read_lines <- function(lines, ...) {
  file <- tempfile()
  on.exit(unlink(file))
  writeLines(lines, file)
  tsnl_read(file, ...)
}

test_that("a table of any shape becomes a ts", {
  read <- read_lines(c("area,2001Q3,2001Q4,2002Q1", "North,1.5,2,3", "South,4,,6"))
  expect_equal(tsp(read), c(2001.5, 2002, 4))
  expect_equal(colnames(read), c("North", "South"))
  expect_equal(c(read), c(1.5, 2, 3, 4, NA, 6))
  expect_match(attr(read, "notes"), "dates run across", all = FALSE)
  printed <- read_lines(capture.output(print(AirPassengers)))
  expect_equal(tsp(printed), tsp(AirPassengers))
  expect_equal(c(printed), c(AirPassengers))
})

test_that("dates with a gap, days and bare rows become a zoo", {
  gap <- read_lines(c("date,x", "2001-01,1.5", "2001-02,2", "2001-05,3"))
  expect_equal(zoo::index(gap), zoo::as.yearmon(2001 + c(0, 1, 4) / 12))
  days <- read_lines(c("year,doy,x", "2000,365,1.5", "2000,366,2", "2001,1,3"))
  expect_equal(zoo::index(days), as.Date("2000-12-30") + 0:2)
  expect_equal(zoo::index(read_lines(c("x", "1.5", "7", "2"))), 1:3)
})

test_that("options, warnings and errors cross", {
  lines <- c("id,year,x", "a,2001,1.5", "a,2002,-", "b,2001,-9", "b,2002,4")
  expect_warning(read_lines(lines), "Dashes", class = "tsnl_warning")
  read <- read_lines(lines, dash = "zero", missing = -9, id_column = "id", columns = c("b", "a"))
  expect_equal(c(read), c(NA, 4, 1.5, 0))
  expect_error(read_lines(lines, layout = "columns"), "repeats", class = "tsnl_data_error")
  expect_error(tsnl_read(tempfile()), class = "tsnl_file_error")
  coded <- read_lines(c("date,a,b", "Transform:,5,2", "2001-01,1,2.5", "2001-02,2,3"))
  expect_equal(attr(coded, "transform_codes"), c(a = 5, b = 2))
})

test_that("a balanced panel keeps its class and its dates", {
  panel <- tsnl_data("us_macro")[, c("realgdp", "cpi", "unemp")]
  panel[1:4, "cpi"] <- NA
  panel[1:150, "unemp"] <- NA
  block <- tsnl_balance(panel)
  expect_equal(block, window(panel[, 1:2], 1960), ignore_attr = "notes")
  expect_match(attr(block, "notes")[1], "'unemp' \\(starts at 1996Q3\\)")
  expect_equal(start(tsnl_balance(panel, keep = "unemp")), c(1996, 3))
})
