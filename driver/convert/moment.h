/* Dates, times and timestamps: as text, and as the binary protocol packs them. */
#ifndef TURNOUT_CONVERT_MOMENT_H
#define TURNOUT_CONVERT_MOMENT_H

#include "base/span.h"

enum {
    NANOSECONDS_PER_MICROSECOND = 1000,
};

/* A time without a date is a duration: it may be negative, and longer than a day. */
struct moment {
    uint32_t year;
    uint32_t month;
    uint32_t day;
    uint32_t hour;
    uint32_t minute;
    uint32_t second;
    uint32_t nanoseconds;
    bool negative;
    bool has_date;
    bool has_time;
    bool is_cut; /* its text had digits past the nanosecond */
};

/* By the month's number, outside leap years. The server lets month 0 have any day. */
extern const uint8_t moment_month_days[13];

/* ISO order, bare or in an ODBC escape such as {ts '...'}. It checks the form, not the calendar. */
bool moment_parse(struct span text, struct moment *moment);

/* With at least `digits` digits of a fraction. Returns the end. */
char *moment_write(char *out, const struct moment *moment, size_t digits);

/* `cell` has one of the sizes of wire/row.h. */
struct moment moment_unpack_date(struct span cell, bool has_time);
struct moment moment_unpack_time(struct span cell);

/* Returns the size. Nanoseconds are cut to microseconds. */
size_t moment_pack(char *out, const struct moment *moment);

/* Whether it has a date with a zero month or day, which the server allows and ODBC does not. */
static inline bool moment_is_zero_date(const struct moment *moment)
{
    return moment->has_date && (moment->month == 0 || moment->day == 0);
}

static inline bool moment_is_midnight(const struct moment *moment)
{
    return (moment->hour | moment->minute | moment->second | moment->nanoseconds) == 0;
}

static inline bool moment_is_within_day(const struct moment *moment)
{
    return !moment->negative && moment->hour < 24;
}

/* Whether every field is in range, counting zero dates and durations as such. */
bool moment_is_valid(const struct moment *moment);

/* Gives a time of day the client's date, as ODBC asks. */
void moment_set_today(struct moment *moment);

#endif
