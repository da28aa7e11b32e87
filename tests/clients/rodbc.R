# R's RODBC. See run_client.c.
library(RODBC)
options(warn = 2)

# RODBC does not ask the driver for its quote, and knows backticks only by the name "MySQL".
db <- odbcConnect("shop", colQuote = "`")

query <- function(sql, ...) {
  result <- sqlQuery(db, sql, ...)
  if (!is.data.frame(result)) stop(paste(result, collapse = "\n"))
  result
}

# as.is keeps R from rounding the long numbers to doubles.
read_rows <- function() {
  rows <- query("SELECT id, quoted, label, amount, lowest, highest, ratio, born, moment
                 FROM awkward ORDER BY id", as.is = TRUE)
  stopifnot(
    identical(rows$quoted, c("it's \"q\" \\ ; ? {fn x} --", "", NA)),
    identical(rows$label, c("a😀é€", "", NA)),
    identical(rows$amount[1], "-12345678901234567890.0123456789"),
    identical(rows$lowest, c("-9223372036854775808", "0", NA)),
    identical(rows$highest, c("18446744073709551615", "0", NA)),
    identical(rows$ratio, c(0.1, -1e300, NA)),
    identical(rows$born, c("1000-01-01", "9999-12-31", NA)),
    identical(rows$moment[1], "2024-02-29 01:02:03.000450")
  )
  rows
}

stopifnot(identical(sqlTables(db)$TABLE_NAME, c("awkward", "copied")))
stopifnot(identical(sqlPrimaryKeys(db, "awkward")$COLUMN_NAME, "id"))
stopifnot(inherits(query("SELECT born FROM awkward")$born, "Date"))

# sqlSave fills every column of a table, so the rows go through a view of some of them.
# It cuts text to the column's precision, which leaves no room for the sign of the longest numbers.
rows <- subset(read_rows(), select = -c(amount, lowest))
sqlQuery(db, paste("CREATE VIEW part AS SELECT", toString(names(rows)), "FROM copied"),
         errors = FALSE)
sqlSave(db, rows, "part", append = TRUE, rownames = FALSE)

# A table that RODBC itself defines, from SQLGetTypeInfo.
made <- data.frame(n = c(1L, NA), x = c(2.75, NA), s = c("é😀", NA))
sqlSave(db, made, "made", rownames = FALSE)
stopifnot(identical(sqlFetch(db, "made", stringsAsFactors = FALSE), made))

for (kill in 1:2) {
  id <- query("SELECT @@server_id")[[1]]
  stopifnot(tools::pskill(as.integer(Sys.getenv(paste0("PID_OF_SERVER_", id))), tools::SIGKILL))
  read_rows()
}
odbcClose(db)
