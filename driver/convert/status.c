#include "convert/status.h"

static const struct {
    const char *sqlstate;
    const char *message;
} diagnostics[] = {
    [CONVERT_TRUNCATED] = {"01004", "String data, right truncated"},
    [CONVERT_FRACTION_DROPPED] = {"01S07", "Fractional truncation"},
    [CONVERT_FRACTION_UNDECLARED] =
        {"01S07", "Fractional truncation: the time has more digits than the "
                  "parameter's DecimalDigits, and a column without them loses them"},
    [CONVERT_TAKEN_AS_TRUE] = {"01S07", "A number other than 0 or 1 became the bit 1"},
    [CONVERT_CHARACTER_REPLACED] = {"01000", "A character that is malformed, or that the "
                                             "application's character set lacks, was replaced"},
    [CONVERT_BITS_GUESSED] = {"01000",
                              "The server does not say whether it sent this BIT value as bytes or "
                              "as digits, and it was read as digits; add + 0 to the expression"},
    [CONVERT_RESTRICTED] = {"07006",
                            "ODBC has no conversion between this C type and this SQL type"},
    [CONVERT_DIGITS_LOST] = {"22001", "The parameter's SQL type cannot hold its fractional digits"},
    [CONVERT_NO_INDICATOR] = {"22002", "The value is NULL, and no indicator variable was supplied"},
    [CONVERT_OUT_OF_RANGE] = {"22003", "Numeric value out of range"},
    [CONVERT_NO_ROOM] = {"22003", "The buffer is too small for the number, date or time"},
    [CONVERT_BAD_DATETIME] = {"22007", "Not a valid date or time"},
    [CONVERT_ZERO_DATE] = {"22007", "A date with a zero month or day does not fit a date structure "
                                    "(zeroDateIsError is set); fetch it as text"},
    [CONVERT_TIME_OUT_OF_DAY] =
        {"22007", "A negative time, or one of 24 hours or more, does not fit a time structure; "
                  "fetch it as text or as an interval, or set timeAsText"},
    [CONVERT_DATETIME_OVERFLOW] = {"22008",
                                   "The parameter's SQL type cannot hold its time of day; set "
                                   "NO_DATE_OVERFLOW to drop it"},
    [CONVERT_INTERVAL_OVERFLOW] = {"22015", "Interval field overflow"},
    [CONVERT_BAD_LITERAL] = {"22018", "The text is not a valid value of the type asked for"},
    [CONVERT_BAD_CHARACTER] =
        {"22018",
         "The text has a character that is malformed, or that the session's character set lacks"},
    [CONVERT_NO_MEMORY] = {"HY001", "Out of memory"},
    [CONVERT_BAD_C_TYPE] = {"HY003", "Invalid application buffer type"},
    [CONVERT_BAD_SQL_TYPE] = {"HY004", "Invalid SQL data type"},
    [CONVERT_NULL_POINTER] = {"HY009", "The value is not NULL, but its buffer is a null pointer"},
    [CONVERT_BAD_LENGTH] = {"HY090", "Invalid string or buffer length"},
    [CONVERT_BAD_PRECISION] = {"HY104", "Invalid precision or scale value"},
    [CONVERT_UNKNOWN_CHARSET] =
        {"HYC00", "The system's iconv cannot convert this character set; use utf8mb4"},
};

const char *convert_sqlstate(enum convert_status status)
{
    return diagnostics[status].sqlstate;
}

const char *convert_message(enum convert_status status)
{
    return diagnostics[status].message;
}
