# R's RODBC, as a program for the vendors' drivers uses it. See compare.c.
library(RODBC)
db <- odbcConnect("ported", colQuote = "`")

show <- function(label, value) {
  value <- tryCatch(value, error = function(e) list("refused by R"))
  # An error is its records, each of which begins with its SQLSTATE.
  if (is.character(value)) value <- substr(head(value, 1), 1, 5)
  if (is.data.frame(value)) value <- unname(as.list(value))
  writeLines(paste(label, "=>", deparse1(value)))
}

for (sql in readLines("ported/statements.txt")) show(sql, sqlQuery(db, sql))
made <- data.frame(n = c(1L, NA), x = c(2.75, NA), s = c("é", NA))
sqlSave(db, made, "made", rownames = FALSE)
show("saved", sqlFetch(db, "made"))
show("tables", sqlTables(db)[c("TABLE_NAME", "TABLE_TYPE")])
odbcClose(db)
