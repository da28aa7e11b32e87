#include "convert/moment.h"

#include "convert/digits.h"
#include "platform/calendar.h"
#include "wire/builder.h"

enum {
    LAST_YEAR = 9999,
    MAX_HOUR_DIGITS = 9,
};

const uint8_t moment_month_days[13] = {31, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};

static bool field_take(struct span *text, size_t most, uint32_t *field)
{
    uint64_t value = 0;
    bool found = digits_take(text, most, &value);
    *field = (uint32_t)value;
    return found;
}

static bool time_take(struct span *text, struct moment *moment)
{
    moment->has_time = true;
    if (!field_take(text, MAX_HOUR_DIGITS, &moment->hour) || !text_take(text, ':') ||
        !field_take(text, 2, &moment->minute))
        return false;
    if (!text_take(text, ':'))
        return true;
    bool found = field_take(text, 2, &moment->second);
    bool has_point = text->size > 0 && text->data[0] == '.';
    moment->nanoseconds = digits_take_fraction(text);
    for (; has_point && text->size > 0 && ascii_is_digit(text->data[0]); moment->is_cut = true)
        text_take(text, text->data[0]);
    return found;
}

static bool date_take(struct span *text, struct moment *moment)
{
    moment->has_date = true;
    return field_take(text, 4, &moment->year) && text_take(text, '-') &&
           field_take(text, 2, &moment->month) && text_take(text, '-') &&
           field_take(text, 2, &moment->day);
}

/* What stands between the quotes of {d '...'}, {t '...'} or {ts '...'}; else `text` itself. */
static struct span escape_open(struct span text)
{
    if (text.size < 2 || text.data[0] != '{' || text.data[text.size - 1] != '}')
        return text;
    struct span inside = span_trim((struct span){text.data + 1, text.size - 2});
    size_t word = span_starts_with(inside, "ts")
                      ? 2
                      : span_starts_with(inside, "t") || span_starts_with(inside, "d");
    inside = span_trim((struct span){inside.data + word, inside.size - word});
    if (word == 0 || inside.size < 2 || inside.data[0] != '\'' ||
        inside.data[inside.size - 1] != '\'')
        return text;
    return (struct span){inside.data + 1, inside.size - 2};
}

bool moment_parse(struct span text, struct moment *moment)
{
    *moment = (struct moment){0};
    text = escape_open(span_trim(text));
    if (text.size > 4 && text.data[4] == '-') {
        if (!date_take(&text, moment))
            return false;
        if (!text_take(&text, ' ') && !text_take(&text, 'T'))
            return text.size == 0;
    } else {
        moment->negative = text_take(&text, '-');
    }
    return time_take(&text, moment) && text.size == 0;
}

static char *field_write(char *out, char before, uint32_t value)
{
    *out++ = before;
    return value < 100 ? digits_write_fixed(out, value, 2) : digits_write(out, value);
}

char *moment_write(char *out, const struct moment *moment, size_t digits)
{
    if (moment->has_date) {
        out = moment->year <= LAST_YEAR ? digits_write_fixed(out, moment->year, 4)
                                        : digits_write(out, moment->year);
        out = field_write(field_write(out, '-', moment->month), '-', moment->day);
        if (!moment->has_time)
            return out;
        *out++ = ' ';
    }
    if (moment->negative)
        *out++ = '-';
    out = moment->hour < 100 ? digits_write_fixed(out, moment->hour, 2)
                             : digits_write(out, moment->hour);
    out = field_write(field_write(out, ':', moment->minute), ':', moment->second);
    return digits_write_fraction(out, moment->nanoseconds, digits);
}

/* Hour, minute and second, then microseconds if there is room for them. */
static void clock_unpack(struct moment *moment, const char *at, size_t size)
{
    moment->hour += (uint8_t)at[0];
    moment->minute = (uint8_t)at[1];
    moment->second = (uint8_t)at[2];
    if (size > 3)
        moment->nanoseconds = (uint32_t)little_endian_load(at + 3, 4) * NANOSECONDS_PER_MICROSECOND;
}

struct moment moment_unpack_date(struct span cell, bool has_time)
{
    struct moment moment = {.has_date = true, .has_time = has_time};
    if (cell.size >= 4) {
        moment.year = (uint32_t)little_endian_load(cell.data, 2);
        moment.month = (uint8_t)cell.data[2];
        moment.day = (uint8_t)cell.data[3];
    }
    if (cell.size >= 7 && has_time)
        clock_unpack(&moment, cell.data + 4, cell.size - 4);
    return moment;
}

struct moment moment_unpack_time(struct span cell)
{
    struct moment moment = {.has_time = true};
    if (cell.size >= 8) {
        moment.negative = cell.data[0] != 0;
        moment.hour = (uint32_t)little_endian_load(cell.data + 1, 4) * 24;
        clock_unpack(&moment, cell.data + 5, cell.size - 5);
    }
    return moment;
}

size_t moment_pack(char *out, const struct moment *moment)
{
    char *at = out;
    if (moment->has_date) {
        builder_store(at, moment->year | moment->month << 16 | moment->day << 24, 4);
        at += 4;
        if (!moment->has_time)
            return 4;
    } else {
        *at++ = (char)moment->negative;
        builder_store(at, moment->hour / 24, 4);
        at += 4;
    }
    builder_store(at, moment->hour % 24 | moment->minute << 8 | moment->second << 16, 3);
    at += 3;
    if (moment->nanoseconds >= NANOSECONDS_PER_MICROSECOND) {
        builder_store(at, moment->nanoseconds / NANOSECONDS_PER_MICROSECOND, 4);
        at += 4;
    }
    return (size_t)(at - out);
}

bool moment_is_valid(const struct moment *moment)
{
    if (moment->minute > 59 || moment->second > 59 || moment->nanoseconds > 999999999)
        return false;
    if (!moment->has_date)
        return true;
    if (moment->year > LAST_YEAR || moment->month > 12 || moment->hour > 23)
        return false;
    if (moment->day <= moment_month_days[moment->month])
        return true;
    uint32_t year = moment->year;
    return moment->day == 29 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

void moment_set_today(struct moment *moment)
{
    struct calendar_time now = calendar_now_local();
    moment->has_date = true;
    moment->year = (uint32_t)now.year;
    moment->month = (uint32_t)now.month;
    moment->day = (uint32_t)now.day;
}
