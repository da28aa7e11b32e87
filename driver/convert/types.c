#include "convert/types.h"

#include "convert/c_types.h"
#include "convert/charset.h"
#include "convert/server_type.h"

enum {
    MYSQL_MAX_DECIMAL_SCALE = 30,
    FLOAT_DISPLAY_SIZE = 14,
    DOUBLE_DISPLAY_SIZE = 24,
    UTF8_LONGEST = 4,
    TINY_LIMIT = 0xFF,
    PLAIN_LIMIT = 0xFFFF,
    MEDIUM_LIMIT = 0xFFFFFF,
    /* What MySQL allows VARCHAR and VARBINARY, less their two bytes of length. */
    VARYING_LIMIT = 65533,
    VECTOR_LIMIT = 16383 * 4,
};

/* Within an SQL type, the closest match comes first. Each unsigned type follows its twin. */
enum type_id {
    T_CHAR,
    T_ENUM,
    T_SET,
    T_UUID,
    T_INET6,
    T_INET4,
    T_VARCHAR,
    T_LONGTEXT,
    T_MEDIUMTEXT,
    T_TEXT,
    T_TINYTEXT,
    T_JSON,
    T_BINARY,
    T_BITS,
    T_VARBINARY,
    T_VECTOR,
    T_LONGBLOB,
    T_MEDIUMBLOB,
    T_BLOB,
    T_TINYBLOB,
    T_GEOMETRY,
    T_BIT,
    T_TINYINT,
    T_UTINYINT,
    T_SMALLINT,
    T_USMALLINT,
    T_YEAR,
    T_INT,
    T_UINT,
    T_MEDIUMINT,
    T_UMEDIUMINT,
    T_BIGINT,
    T_UBIGINT,
    T_DECIMAL,
    T_FLOAT,
    T_DOUBLE,
    T_DATE,
    T_TIME,
    T_DATETIME,
    T_TIMESTAMP,
    T_COUNT,
};

enum type_flag {
    ON_MARIADB = 1, /* only there */
    ON_MYSQL = 2,
    UNSIGNED = 4,
};

static const struct server_type {
    const char *name;
    const char *create_params;
    uint32_t size; /* the column size, or the largest; without fractional digits */
    SQLSMALLINT sql_type;
    uint8_t wire_type;
    uint8_t flags;
} types[T_COUNT] = {
    [T_CHAR] = {"CHAR", "length", TINY_LIMIT, SQL_CHAR, WIRE_TYPE_STRING, 0},
    [T_ENUM] = {"ENUM", NULL, TINY_LIMIT, SQL_CHAR, WIRE_TYPE_ENUM, 0},
    [T_SET] = {"SET", NULL, 64 * (TINY_LIMIT + 1) - 1, SQL_CHAR, WIRE_TYPE_SET, 0},
    [T_UUID] = {"UUID", NULL, 36, SQL_CHAR, WIRE_TYPE_STRING, ON_MARIADB},
    [T_INET6] = {"INET6", NULL, 39, SQL_CHAR, WIRE_TYPE_STRING, ON_MARIADB},
    [T_INET4] = {"INET4", NULL, 15, SQL_CHAR, WIRE_TYPE_STRING, ON_MARIADB},
    [T_VARCHAR] = {"VARCHAR", "max length", VARYING_LIMIT, SQL_VARCHAR, WIRE_TYPE_VAR_STRING, 0},
    [T_LONGTEXT] = {"LONGTEXT", NULL, UINT32_MAX, SQL_LONGVARCHAR, WIRE_TYPE_LONG_BLOB, 0},
    [T_MEDIUMTEXT] = {"MEDIUMTEXT", NULL, MEDIUM_LIMIT, SQL_LONGVARCHAR, WIRE_TYPE_BLOB, 0},
    [T_TEXT] = {"TEXT", NULL, PLAIN_LIMIT, SQL_LONGVARCHAR, WIRE_TYPE_BLOB, 0},
    [T_TINYTEXT] = {"TINYTEXT", NULL, TINY_LIMIT, SQL_LONGVARCHAR, WIRE_TYPE_BLOB, 0},
    [T_JSON] = {"JSON", NULL, UINT32_MAX, SQL_LONGVARCHAR, WIRE_TYPE_JSON, ON_MYSQL},
    [T_BINARY] = {"BINARY", "length", TINY_LIMIT, SQL_BINARY, WIRE_TYPE_STRING, 0},
    [T_BITS] = {"BIT", "length", 8, SQL_BINARY, WIRE_TYPE_BIT, 0},
    [T_VARBINARY] = {"VARBINARY", "max length", VARYING_LIMIT, SQL_VARBINARY, WIRE_TYPE_VAR_STRING,
                     0},
    [T_VECTOR] = {"VECTOR", "dimensions", VECTOR_LIMIT, SQL_VARBINARY, WIRE_TYPE_VECTOR, 0},
    [T_LONGBLOB] = {"LONGBLOB", NULL, UINT32_MAX, SQL_LONGVARBINARY, WIRE_TYPE_LONG_BLOB, 0},
    [T_MEDIUMBLOB] = {"MEDIUMBLOB", NULL, MEDIUM_LIMIT, SQL_LONGVARBINARY, WIRE_TYPE_BLOB, 0},
    [T_BLOB] = {"BLOB", NULL, PLAIN_LIMIT, SQL_LONGVARBINARY, WIRE_TYPE_BLOB, 0},
    [T_TINYBLOB] = {"TINYBLOB", NULL, TINY_LIMIT, SQL_LONGVARBINARY, WIRE_TYPE_BLOB, 0},
    [T_GEOMETRY] = {"GEOMETRY", NULL, UINT32_MAX, SQL_LONGVARBINARY, WIRE_TYPE_GEOMETRY, 0},
    [T_BIT] = {"BIT", NULL, 1, SQL_BIT, WIRE_TYPE_BIT, UNSIGNED},
    [T_TINYINT] = {"TINYINT", NULL, 3, SQL_TINYINT, WIRE_TYPE_TINY, 0},
    [T_UTINYINT] = {"TINYINT UNSIGNED", NULL, 3, SQL_TINYINT, WIRE_TYPE_TINY, UNSIGNED},
    [T_SMALLINT] = {"SMALLINT", NULL, 5, SQL_SMALLINT, WIRE_TYPE_SHORT, 0},
    [T_USMALLINT] = {"SMALLINT UNSIGNED", NULL, 5, SQL_SMALLINT, WIRE_TYPE_SHORT, UNSIGNED},
    [T_YEAR] = {"YEAR", NULL, 4, SQL_SMALLINT, WIRE_TYPE_YEAR, UNSIGNED},
    [T_INT] = {"INT", NULL, 10, SQL_INTEGER, WIRE_TYPE_LONG, 0},
    [T_UINT] = {"INT UNSIGNED", NULL, 10, SQL_INTEGER, WIRE_TYPE_LONG, UNSIGNED},
    [T_MEDIUMINT] = {"MEDIUMINT", NULL, 7, SQL_INTEGER, WIRE_TYPE_INT24, 0},
    [T_UMEDIUMINT] = {"MEDIUMINT UNSIGNED", NULL, 8, SQL_INTEGER, WIRE_TYPE_INT24, UNSIGNED},
    [T_BIGINT] = {"BIGINT", NULL, 19, SQL_BIGINT, WIRE_TYPE_LONGLONG, 0},
    [T_UBIGINT] = {"BIGINT UNSIGNED", NULL, 20, SQL_BIGINT, WIRE_TYPE_LONGLONG, UNSIGNED},
    [T_DECIMAL] = {"DECIMAL", "precision,scale", MAX_DECIMAL_PRECISION, SQL_DECIMAL,
                   WIRE_TYPE_NEWDECIMAL, 0},
    [T_FLOAT] = {"FLOAT", NULL, 7, SQL_REAL, WIRE_TYPE_FLOAT, 0},
    [T_DOUBLE] = {"DOUBLE", NULL, 15, SQL_DOUBLE, WIRE_TYPE_DOUBLE, 0},
    [T_DATE] = {"DATE", NULL, 10, SQL_TYPE_DATE, WIRE_TYPE_DATE, 0},
    [T_TIME] = {"TIME", "scale", 8, SQL_TYPE_TIME, WIRE_TYPE_TIME, 0},
    [T_DATETIME] = {"DATETIME", "scale", 19, SQL_TYPE_TIMESTAMP, WIRE_TYPE_DATETIME, 0},
    [T_TIMESTAMP] = {"TIMESTAMP", "scale", 19, SQL_TYPE_TIMESTAMP, WIRE_TYPE_TIMESTAMP, 0},
};

/* Declared names that the table does not show. */
static const struct {
    const char *name;
    enum type_id id;
} aliases[] = {
    {"integer", T_INT},
    {"point", T_GEOMETRY},
    {"linestring", T_GEOMETRY},
    {"polygon", T_GEOMETRY},
    {"multipoint", T_GEOMETRY},
    {"multilinestring", T_GEOMETRY},
    {"multipolygon", T_GEOMETRY},
    {"geometrycollection", T_GEOMETRY},
    {"geomcollection", T_GEOMETRY},
};

/* Strings are told apart by more than their wire type, so they are left as T_CHAR. */
static const uint8_t by_wire_type[UINT8_MAX + 1] = {
    [WIRE_TYPE_DECIMAL] = T_DECIMAL,
    [WIRE_TYPE_NEWDECIMAL] = T_DECIMAL,
    [WIRE_TYPE_TINY] = T_TINYINT,
    [WIRE_TYPE_SHORT] = T_SMALLINT,
    [WIRE_TYPE_INT24] = T_MEDIUMINT,
    [WIRE_TYPE_LONG] = T_INT,
    [WIRE_TYPE_LONGLONG] = T_BIGINT,
    [WIRE_TYPE_YEAR] = T_YEAR,
    [WIRE_TYPE_FLOAT] = T_FLOAT,
    [WIRE_TYPE_DOUBLE] = T_DOUBLE,
    [WIRE_TYPE_DATE] = T_DATE,
    [WIRE_TYPE_NEWDATE] = T_DATE,
    [WIRE_TYPE_TIME] = T_TIME,
    [WIRE_TYPE_DATETIME] = T_DATETIME,
    [WIRE_TYPE_TIMESTAMP] = T_TIMESTAMP,
    [WIRE_TYPE_BIT] = T_BITS,
    [WIRE_TYPE_JSON] = T_JSON,
    [WIRE_TYPE_GEOMETRY] = T_GEOMETRY,
    [WIRE_TYPE_NULL] = T_VARCHAR,
    [WIRE_TYPE_ENUM] = T_ENUM,
    [WIRE_TYPE_SET] = T_SET,
    [WIRE_TYPE_VECTOR] = T_VECTOR,
};

static enum kind type_kind(enum type_id id)
{
    return id == T_BITS ? KIND_BITS : sql_type_find(types[id].sql_type)->kind;
}

/* Also the bits of BIT(n), which MySQL 5.7 can count as characters in a UNION. */
static uint32_t column_characters(const struct wire_column *column)
{
    /* The server's count of bytes stops at 32 bits. */
    if (column->collation == WIRE_COLLATION_BINARY || column->length == UINT32_MAX)
        return column->length;
    return column->length / charset_of_collation(column->collation)->longest;
}

static enum type_id string_identify(const struct wire_column *column,
                                    const struct convert_options *options)
{
    bool computed = column->base_table.size == 0;
    bool bytes =
        column->collation == WIRE_COLLATION_BINARY && !(options->keys.no_binary_result && computed);
    uint32_t size = column_characters(column);
    if (column->type >= WIRE_TYPE_TINY_BLOB && column->type <= WIRE_TYPE_BLOB) {
        unsigned steps =
            (size <= MEDIUM_LIMIT ? 1U : 0U) + (size <= PLAIN_LIMIT) + (size <= TINY_LIMIT);
        return (bytes ? T_LONGBLOB : T_LONGTEXT) + steps;
    }
    if (column->flags & (WIRE_COLUMN_ENUM | WIRE_COLUMN_SET))
        return column->flags & WIRE_COLUMN_ENUM ? T_ENUM : T_SET;
    for (enum type_id id = T_UUID; id <= T_INET4 && column->extended_type.size > 0; id++) {
        if (span_is(column->extended_type, types[id].name))
            return id;
    }
    if (column->type == WIRE_TYPE_STRING && size <= TINY_LIMIT)
        return bytes ? T_BINARY : T_CHAR;
    if (size > VARYING_LIMIT)
        return (bytes ? T_LONGBLOB : T_LONGTEXT) + (size <= MEDIUM_LIMIT ? 1U : 0U);
    return bytes ? T_VARBINARY : T_VARCHAR;
}

static enum type_id type_identify(const struct wire_column *column,
                                  const struct convert_options *options)
{
    enum type_id id = by_wire_type[column->type];
    if (id == T_CHAR)
        return string_identify(column, options);
    if (id == T_BITS && column_characters(column) == 1)
        return T_BIT;
    if (id != T_YEAR && type_kind(id) == KIND_INTEGER && (column->flags & WIRE_COLUMN_UNSIGNED))
        return id + 1;
    return id;
}

/*
 * For clients that choose a C type by the SQL type alone: they take SQL_TINYINT to be unsigned, and
 * the others to be signed. 0 for a type that is described as it is.
 */
static SQLSMALLINT type_widened(enum type_id id, const struct convert_options *options)
{
    static const SQLSMALLINT wider[T_COUNT] = {
        [T_TINYINT] = SQL_SMALLINT,   [T_UTINYINT] = SQL_SMALLINT, [T_USMALLINT] = SQL_INTEGER,
        [T_UMEDIUMINT] = SQL_INTEGER, [T_UINT] = SQL_BIGINT,
    };
    if (!options->keys.behaviours.integers_described_wider ||
        (wider[id] == SQL_BIGINT && options->keys.no_bigint))
        return 0;
    return wider[id];
}

static SQLSMALLINT type_concise(enum type_id id, const struct convert_options *options)
{
    if (type_widened(id, options))
        return type_widened(id, options);
    SQLSMALLINT type = types[id].sql_type;
    if (type == SQL_BIGINT && options->keys.no_bigint)
        return SQL_INTEGER;
    if (type == SQL_TYPE_TIME && options->keys.time_as_text)
        type = SQL_VARCHAR;
    if (options->odbc2 && type >= SQL_TYPE_DATE)
        return (SQLSMALLINT)(type - SQL_TYPE_DATE + SQL_DATE);
    if (!options->wide || sql_type_find(type)->kind != KIND_TEXT)
        return type;
    return type == SQL_CHAR ? SQL_WCHAR : type == SQL_VARCHAR ? SQL_WVARCHAR : SQL_WLONGVARCHAR;
}

struct column_traits column_traits_of(const struct wire_column *column,
                                      const struct convert_options *options)
{
    enum type_id id = type_identify(column, options);
    struct column_traits traits = {
        .kind = type_kind(id),
        .default_c_type = c_type_default(type_concise(id, options), options->odbc2),
        .characters = id == T_CHAR || column->type == WIRE_TYPE_BIT ? column_characters(column) : 0,
        .is_unsigned = types[id].flags & UNSIGNED,
        .is_char = id == T_CHAR,
    };
    if (traits.kind == KIND_INTEGER && traits.is_unsigned && traits.default_c_type != SQL_C_CHAR &&
        !type_widened(id, options))
        traits.default_c_type += SQL_UNSIGNED_OFFSET - SQL_SIGNED_OFFSET;
    return traits;
}

size_t real_display_size(uint8_t wire_type, uint32_t length, uint8_t decimals)
{
    if (decimals >= DECIMALS_NOT_FIXED)
        return wire_type == WIRE_TYPE_FLOAT ? FLOAT_DISPLAY_SIZE : DOUBLE_DISPLAY_SIZE;
    /* A sign, a point and the zero before it. */
    size_t size = (length < TINY_LIMIT ? length : TINY_LIMIT) + 3;
    return size > DOUBLE_DISPLAY_SIZE ? size : DOUBLE_DISPLAY_SIZE;
}

static uint64_t smaller(uint64_t left, uint64_t right)
{
    return left < right ? left : right;
}

static SQLINTEGER size_clamp(uint64_t size)
{
    return (SQLINTEGER)smaller(size, INT32_MAX);
}

static void describe_string(struct type_description *about, uint64_t size, bool bytes,
                            const struct convert_options *options)
{
    if (options->keys.max_column_size > 0)
        size = smaller(size, options->keys.max_column_size);
    about->is_string = true;
    about->column_size = size_clamp(size);
    about->display_size =
        size_clamp(bytes && !options->keys.behaviours.binary_as_raw_text ? 2 * size : size);
    unsigned character_size = options->character_size ? options->character_size : UTF8_LONGEST;
    about->octet_length = size_clamp(bytes ? size : size * character_size);
    about->searchable = SQL_SEARCHABLE;
    about->literal_prefix = bytes ? "0x" : "'";
    about->literal_suffix = bytes ? NULL : "'";
}

static void describe_decimal(struct type_description *about, const struct wire_column *column)
{
    int64_t precision = (int64_t)column->length - (column->decimals > 0) - !about->is_unsigned;
    precision = precision > column->decimals ? precision : column->decimals;
    about->column_size =
        size_clamp(smaller(precision > 0 ? (uint64_t)precision : 1, MAX_DECIMAL_PRECISION));
    about->digits = (SQLSMALLINT)smaller(column->decimals, MAX_DECIMAL_SCALE);
    about->display_size =
        size_clamp((uint64_t)(precision > 0 ? precision : 1) + 2 + (precision == column->decimals));
    about->octet_length = about->display_size;
}

static void describe_number(struct type_description *about, enum type_id id,
                            const struct wire_column *column)
{
    enum kind kind = type_kind(id);
    about->radix = kind == KIND_BIT ? 0 : 10;
    about->has_digits = kind == KIND_INTEGER || kind == KIND_DECIMAL;
    about->is_unsigned = (types[id].flags & UNSIGNED) || (column->flags & WIRE_COLUMN_UNSIGNED);
    about->auto_increment = column->flags & WIRE_COLUMN_AUTO_INCREMENT;
    about->octet_length = sql_type_find(about->concise_type)->size;
    about->display_size = about->column_size + !about->is_unsigned;
    if (kind == KIND_DECIMAL)
        describe_decimal(about, column);
    if (kind == KIND_REAL)
        about->display_size =
            size_clamp(real_display_size(column->type, column->length, column->decimals));
    if (about->concise_type == SQL_INTEGER && about->column_size > (SQLINTEGER)types[T_INT].size)
        about->column_size = (SQLINTEGER)types[T_INT].size;
    if ((column->flags & WIRE_COLUMN_ZEROFILL) && column->length > (uint32_t)about->display_size)
        about->display_size = size_clamp(column->length);
    about->precision = (SQLSMALLINT)about->column_size;
}

static void describe_moment(struct type_description *about, enum type_id id,
                            const struct wire_column *column, const struct convert_options *options)
{
    SQLSMALLINT digits =
        (SQLSMALLINT)(id == T_DATE ? 0 : smaller(column->decimals, MAX_FRACTION_DIGITS));
    about->column_size += digits > 0 ? digits + 1 : 0;
    /* TIME runs from -838:59:59. */
    about->display_size = about->column_size + (id == T_TIME ? 2 : 0);
    if (id == T_TIME && options->keys.time_as_text) {
        describe_string(about, (uint64_t)about->display_size, false, options);
        return;
    }
    about->verbose_type = SQL_DATETIME;
    about->datetime_code = (SQLSMALLINT)(types[id].sql_type - SQL_TYPE_DATE + SQL_CODE_DATE);
    about->octet_length = (SQLINTEGER)c_type_size(types[id].sql_type);
    about->has_digits = id != T_DATE;
    about->digits = digits;
    about->precision = digits;
    about->searchable = SQL_SEARCHABLE;
    about->literal_prefix = "'";
    about->literal_suffix = "'";
    /* A zero date is fetched as NULL. */
    if (id != T_TIME && !options->keys.zero_date_to_min && !options->keys.zero_date_is_error)
        about->nullable = SQL_NULLABLE;
}

/*
 * The server gives less than a type's size for the largest types when they come from an expression,
 * and for a TEXT column in some character sets.
 */
static uint32_t string_size(enum type_id id, const struct wire_column *column)
{
    if (id == T_VECTOR)
        return (uint32_t)smaller(column->length, VECTOR_LIMIT);
    bool is_stored_text = types[id].sql_type == SQL_LONGVARCHAR && column->base_table.size > 0;
    return is_stored_text || types[id].size == UINT32_MAX ? types[id].size
                                                          : column_characters(column);
}

static void describe_as(enum type_id id, const struct wire_column *column,
                        const struct convert_options *options, struct type_description *about)
{
    enum kind kind = type_kind(id);
    SQLSMALLINT concise = type_concise(id, options);
    *about = (struct type_description){
        .type_name = types[id].name,
        .create_params = types[id].create_params,
        .concise_type = concise,
        .verbose_type = concise,
        .column_size = size_clamp(types[id].size),
        .nullable = column->flags & WIRE_COLUMN_NOT_NULL ? SQL_NO_NULLS : SQL_NULLABLE,
        .searchable = SQL_PRED_BASIC,
        .is_unsigned = true,
    };
    if (kind == KIND_BITS) {
        describe_string(about,
                        smaller(((uint64_t)column_characters(column) + 7) / 8, types[id].size),
                        true, options);
    } else if (kind == KIND_TEXT || kind == KIND_BYTES) {
        describe_string(about, string_size(id, column), kind == KIND_BYTES, options);
        about->case_sensitive =
            kind == KIND_BYTES || id == T_JSON || (column->flags & WIRE_COLUMN_BINARY);
    } else if (kind >= KIND_DATE) {
        describe_moment(about, id, column, options);
    } else {
        describe_number(about, id, column);
        about->is_unsigned = about->is_unsigned && !type_widened(id, options);
    }
    if (about->is_string)
        about->precision = (SQLSMALLINT)smaller((uint64_t)about->column_size, INT16_MAX);
}

void type_describe(const struct wire_column *column, const struct convert_options *options,
                   struct type_description *description)
{
    describe_as(type_identify(column, options), column, options, description);
}

/* `size` is in characters, digits or bits; `digits` are those after the point. */
static struct wire_column column_make(enum type_id id, uint64_t size, uint64_t digits,
                                      uint16_t flags)
{
    static const struct span none = {"", 0};
    enum kind kind = type_kind(id);
    bool is_extended = types[id].flags & ON_MARIADB;
    flags |= types[id].flags & UNSIGNED ? WIRE_COLUMN_UNSIGNED : 0;
    if (kind == KIND_DECIMAL)
        size += (digits > 0) + (flags & WIRE_COLUMN_UNSIGNED ? 0U : 1U);
    return (struct wire_column){
        .database = none,
        .table = none,
        .base_table = span_of("declared"),
        .name = none,
        .base_name = none,
        .extended_type = is_extended ? span_of(types[id].name) : none,
        .length = (uint32_t)smaller(kind == KIND_TEXT ? size * UTF8_LONGEST : size, UINT32_MAX),
        .collation = kind == KIND_TEXT ? WIRE_COLLATION_UTF8MB4 : WIRE_COLLATION_BINARY,
        .flags = flags,
        .type = types[id].wire_type,
        .decimals = (uint8_t)smaller(digits, UINT8_MAX),
    };
}

static bool server_has(const struct wire_server *server, enum type_id id)
{
    static const struct {
        uint32_t mysql;
        uint32_t mariadb;
    } since[T_COUNT] = {
        [T_UUID] = {0, 100700}, [T_INET6] = {0, 100500},      [T_INET4] = {0, 101000},
        [T_JSON] = {50708, 0},  [T_VECTOR] = {90000, 110700},
    };
    return !(types[id].flags & (server->is_mariadb ? ON_MYSQL : ON_MARIADB)) &&
           server->version >= (server->is_mariadb ? since[id].mariadb : since[id].mysql);
}

bool type_describe_nth(size_t index, const struct wire_server *server,
                       const struct convert_options *options, struct type_description *description)
{
    const uint8_t most_digits[KIND_COUNT] = {
        [KIND_DECIMAL] = server->is_mariadb ? MAX_DECIMAL_SCALE : MYSQL_MAX_DECIMAL_SCALE,
        [KIND_REAL] = DECIMALS_NOT_FIXED,
        [KIND_TIME] = MAX_FRACTION_DIGITS,
        [KIND_TIMESTAMP] = MAX_FRACTION_DIGITS,
    };
    /* A widened type is the furthest match for its SQL type, so those wait for a second round. */
    for (unsigned turn = 0; turn < 2 * T_COUNT; turn++) {
        enum type_id id = turn % T_COUNT;
        bool is_due = (type_widened(id, options) != 0) == (turn >= T_COUNT);
        if (!is_due || !server_has(server, id) || index-- > 0)
            continue;
        uint64_t size = id == T_BITS ? 8 * types[id].size : types[id].size;
        struct wire_column column = column_make(id, size, most_digits[type_kind(id)], 0);
        describe_as(id, &column, options, description);
        return true;
    }
    return false;
}

static enum type_id type_named(struct span name)
{
    for (enum type_id id = 0; id < T_COUNT; id++) {
        if (span_is(name, types[id].name))
            return id;
    }
    for (size_t i = 0; i < COUNT_OF(aliases); i++) {
        if (span_is(name, aliases[i].name))
            return aliases[i].id;
    }
    return T_LONGTEXT;
}

/* Takes `opener` and the number after it off `rest`; `fallback` when they are not there. */
static uint64_t argument_take(struct span *rest, char opener, uint64_t fallback)
{
    size_t end = 1;
    while (end < rest->size && ascii_is_digit(rest->data[end]))
        end++;
    uint64_t value = 0;
    if (end == 1 || rest->data[0] != opener ||
        !span_to_unsigned((struct span){rest->data + 1, end - 1}, &value))
        return fallback;
    *rest = (struct span){rest->data + end, rest->size - end};
    return smaller(value, UINT32_MAX);
}

struct wire_column type_column_declared(struct span declaration, uint64_t character_length)
{
    struct span name = {declaration.data, 0};
    while (name.size < declaration.size && !strchr("( ", name.data[name.size]))
        name.size++;
    struct span rest = {declaration.data + name.size, declaration.size - name.size};
    enum type_id id = type_named(name);
    enum kind kind = type_kind(id);

    if (kind == KIND_TEXT || kind == KIND_BYTES) {
        uint64_t size = argument_take(&rest, '(', types[id].size);
        if (id == T_ENUM || id == T_SET || id == T_VECTOR)
            size = smaller(character_length, UINT32_MAX);
        return column_make(id, size, 0, 0);
    }
    if (kind >= KIND_DATE)
        return column_make(id, types[id].size, argument_take(&rest, '(', 0), 0);

    uint64_t size = argument_take(&rest, '(', kind == KIND_BITS ? 1 : types[id].size);
    uint64_t digits = argument_take(&rest, ',', kind == KIND_REAL ? DECIMALS_NOT_FIXED : 0);
    unsigned flags = (span_contains(rest, "unsigned") ? WIRE_COLUMN_UNSIGNED : 0U) |
                     (span_contains(rest, "zerofill") ? WIRE_COLUMN_ZEROFILL : 0U);
    return column_make(id, size, digits, (uint16_t)flags);
}
