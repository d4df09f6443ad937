"""From a table in any shape to a row for each date and a column for each series."""
