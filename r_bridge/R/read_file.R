#' Read time series from a file
#'
#' Reads a CSV or other text file, an xlsx workbook, Stata data, or a file in the format of JMulTi
#' or of the Monash archive, as its publisher serves it. The layout and the spelling of dates and
#' numbers are found from the file. Dates that run across the page, stacked series and a year by
#' its months all become a row for each date and a column for each series. Where a file could be
#' read in two ways, the error names the argument that settles it.
#'
#' @param path A file of at most 500 MB. Its contents, not its suffix, say what kind it is.
#' @param columns The series to read, in this order. A column without a name is `"V1"`, `"V2"` and
#'   so on, by its position in the file.
#' @param date_column The column of dates, several such as `c("year", "month")`, or `FALSE`.
#' @param date_format `"dmy"`, `"mdy"` or `"ymd"` for the order in 01/02/03; `"yq"` or `"ym"` for
#'   1990:1; `"excel"` or `"excel1904"` for day numbers; `"unix"` for seconds since 1970; or a
#'   pattern as for [strptime()].
#' @param decimal The decimal mark, `"."` or `","`.
#' @param separator The character between cells. A space stands for any run of spaces and tabs.
#' @param header The line that holds the names, or `FALSE` if there is none.
#' @param last_line The last line to read.
#' @param encoding The encoding of a text file.
#' @param sheet The sheet of a workbook. Needed only if several hold data.
#' @param missing Marks for a missing value besides the usual ones, such as `-999`.
#' @param dash What a dash in place of a number means: `"missing"` or `"zero"`. By default it is
#'   missing, with a warning.
#' @param layout Where the series lie: `"columns"`; `"rows"`, under dates that run across;
#'   `"long"`, with a row for each series and date; or `"calendar"`, with a row for each year and a
#'   column for each month or quarter.
#' @param table Which of several tables, one below another, to read.
#' @param frequency Which to read, if the file has several: `"annual"`, `"half-yearly"`,
#'   `"quarterly"`, `"monthly"`, `"weekly"` or `"daily"`.
#' @param id_column The column that names the series, if they are stacked or lie in rows.
#' @param value_column The column of values, if the series are stacked.
#' @param duplicates Which row to keep of a date that occurs twice: `"first"`, `"last"`, or
#'   `"raise"` for an error. By default an exact copy is dropped with a warning.
#' @param dropna Drop each row in which a value is missing?
#' @param apply_codes Transform each series as the "Transform:" row of a FRED-MD file says?
#' @return A `ts` if the data are annual, quarterly or monthly and no date is absent, and otherwise
#'   a `zoo`. It has a named column for each series. Its attribute `notes` lists what was decided
#'   about the file, and `transform_codes` holds any of FRED-MD's codes.
#' @seealso [tsnl_balance()]
#' @examples
#' file <- tempfile(fileext = ".csv")
#' writeLines(c("Country,2020,2021,2022", "North,1.5,2.5,6", "South,0.5,3,8"), file)
#' tsnl_read(file)
#' unlink(file)
#' @export
tsnl_read <- function(path, columns = NULL, date_column = NULL, date_format = NULL, decimal = NULL,
                      separator = NULL, header = NULL, last_line = NULL, encoding = NULL,
                      sheet = NULL, missing = NULL, dash = NULL, layout = NULL, table = NULL,
                      frequency = NULL, id_column = NULL, value_column = NULL, duplicates = NULL,
                      dropna = FALSE, apply_codes = FALSE) {
  if (!is.character(path) || length(path) != 1) {
    abort("option", "`path` must be the name of one file.")
  }
  path <- path.expand(path)
  read <- call_python("read_file", .arguments = mget(names(formals(sys.function()))))
  form <- form_of_clock(read$clock, flat = FALSE)
  if (form$container == "ts" && any(diff(read$series$time) != 1)) {
    # A ts would close the gap, and so misdate every later row.
    form$container <- "zoo"
    form$time_class <- switch(format(read$clock$frequency), "12" = "yearmon", "4" = "yearqtr", "")
  }
  structure(dress(read$series, form), notes = read$notes, transform_codes = read$codes)
}

#' Balance a panel with ragged ends
#'
#' Keeps the run of consecutive rows, and the set of series, that hold the most values and lack
#' none. So a series that starts very late is left out, and one that starts a little late shortens
#' the sample. A series that is constant there, or is an earlier one again in any units, is left
#' out too. Nothing is filled in.
#'
#' @param data A `ts`, matrix, data frame, `zoo` or `xts` with a column for each series.
#' @param keep The names of series that stay, whatever that costs.
#' @return An object of the class of `data`. Its attribute `notes` says what was left out.
#' @examples
#' panel <- tsnl_data("us_macro")[, c("realgdp", "cpi", "unemp")]
#' panel[1:4, "cpi"] <- NA
#' panel[1:150, "unemp"] <- NA
#' attr(tsnl_balance(panel), "notes")
#' @export
tsnl_balance <- function(data, keep = NULL) {
  series <- read_required(data, "data")
  block <- call_python("balance", data = series, keep = keep)
  structure(dress(block$series, form_of(series)), notes = c(attr(data, "notes"), block$notes))
}
