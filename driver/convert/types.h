/*
 * The one table of server types, and how ODBC describes them. SQLColAttribute, SQLColumns and
 * SQLGetTypeInfo all read it, so they agree.
 */
#ifndef TURNOUT_CONVERT_TYPES_H
#define TURNOUT_CONVERT_TYPES_H

#include "convert/options.h"
#include "wire/column.h"
#include "wire/server.h"

#include <sqlext.h>

/* Text is static. Every size is positive and fits in 32 signed bits, but an empty string's is 0. */
struct type_description {
    const char *type_name;
    const char *literal_prefix; /* these three are NULL when there is none */
    const char *literal_suffix;
    const char *create_params;

    SQLSMALLINT concise_type;  /* SQL_DATE and its kin under odbc2 */
    SQLSMALLINT verbose_type;  /* SQL_DESC_TYPE, SQL_DATA_TYPE */
    SQLSMALLINT datetime_code; /* 0 unless verbose_type is SQL_DATETIME */

    SQLINTEGER column_size; /* also SQL_DESC_LENGTH */
    SQLINTEGER display_size;
    SQLINTEGER octet_length; /* also BUFFER_LENGTH; without a terminator */
    SQLSMALLINT precision;   /* SQL_DESC_PRECISION */
    SQLSMALLINT digits;      /* decimal digits; also SQL_DESC_SCALE */
    SQLSMALLINT radix;       /* 0 unless it is a number */

    SQLSMALLINT nullable;
    SQLSMALLINT searchable;
    bool has_digits;  /* otherwise catalog results give NULL for digits and scales */
    bool is_string;   /* characters or bytes: CHAR_OCTET_LENGTH applies */
    bool is_unsigned; /* true for all that is not a number, as SQL_DESC_UNSIGNED wants */
    bool case_sensitive;
    bool auto_increment;
};

void type_describe(const struct wire_column *column, const struct convert_options *options,
                   struct type_description *description);

/*
 * The types that a server has, each at its largest; false past the last. Those of one concise
 * type come closest match first, so a stable sort by it gives SQLGetTypeInfo's order. Text types
 * are narrow or wide as `options` says.
 */
bool type_describe_nth(size_t index, const struct wire_server *server,
                       const struct convert_options *options, struct type_description *description);

/*
 * The column that a SELECT would show for a declaration in information_schema: COLUMN_TYPE or
 * DTD_IDENTIFIER, such as "decimal(10,2) unsigned", with CHARACTER_MAXIMUM_LENGTH (0 for NULL).
 * It is nullable, and its spans are static. An unknown type counts as LONGTEXT.
 */
struct wire_column type_column_declared(struct span declaration, uint64_t character_length);

struct column_traits; /* see convert/server_type.h */
struct column_traits column_traits_of(const struct wire_column *column,
                                      const struct convert_options *options);

/* The longest text of a FLOAT or a DOUBLE column. */
size_t real_display_size(uint8_t wire_type, uint32_t length, uint8_t decimals);

#endif
