/* The application's values into parameters for the server. */
#ifndef TURNOUT_CONVERT_PARAM_H
#define TURNOUT_CONVERT_PARAM_H

#include "convert/arena.h"
#include "convert/c_types.h"
#include "convert/options.h"
#include "convert/recode.h"
#include "wire/param.h"

struct odbc_type;
struct param_plan;

typedef enum convert_status param_function(const struct param_plan *plan, struct span bytes,
                                           struct arena *arena, struct wire_param *param);

/* Owns nothing, and borrows only the recoder. */
struct param_plan {
    struct c_format format; /* with SQL_C_DEFAULT resolved */
    /* A timestamp that goes as a time warns of a fraction with more; at first, the server's most.
     */
    SQLSMALLINT time_digits;

    /* The rest is private to this folder. */
    param_function *convert;
    const struct odbc_type *c_type;
    const struct odbc_type *sql_type;
    struct convert_options options;
    struct recoder *recoder;
    uint8_t wire_type;
};

/* A value is never cut to ColumnSize or DecimalDigits. */
enum convert_status param_plan_make(struct param_plan *plan, struct c_format format,
                                    SQLSMALLINT sql_type, const struct convert_options *options,
                                    struct recoder *recoder);

/* The bytes in a unit of the application's value: more than one only for wide text. */
static inline size_t param_unit(const struct param_plan *plan)
{
    return plan->format.type == SQL_C_WCHAR ? wide_unit(&plan->options) : 1;
}

/*
 * `bytes` comes from c_value_bytes for `plan->format.type`, or is such pieces joined, which may
 * have split characters. `param` borrows `bytes` or memory of `arena`.
 * Values of one plan nearly always have one wire type and sign, but a bulk execute must check.
 */
enum convert_status param_convert(const struct param_plan *plan, struct span bytes,
                                  struct arena *arena, struct wire_param *param);

/* Moves a parameter's value into `arena`; false when memory runs out. */
bool param_copy_value(struct wire_param *param, struct arena *arena);

#endif
