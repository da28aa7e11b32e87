/* The catalog functions, and SQLGetTypeInfo. */
#include "odbc/catalog/catalog.h"
#include "api/entry.h"
#include "api/text.h"

enum question {
    TABLES,
    COLUMNS,
    STATISTICS,
    PRIMARY_KEYS,
    FOREIGN_KEYS,
    SPECIAL_COLUMNS,
    PROCEDURES,
    PROCEDURE_COLUMNS,
    TABLE_PRIVILEGES,
    COLUMN_PRIVILEGES,
    TYPE_INFO,
};

static struct cluster_reply *answer(const struct catalog_context *context, enum question question,
                                    const struct span *names, const int *options)
{
    struct catalog_object object = {names[0], names[1], names[2]};
    switch (question) {
    case TABLES:
        return catalog_tables(context, object, names[3]);
    case COLUMNS:
        return catalog_columns(context, object, names[3]);
    case STATISTICS:
        return catalog_statistics(context, object, (unsigned)options[0], (unsigned)options[1]);
    case PRIMARY_KEYS:
        return catalog_primary_keys(context, object);
    case FOREIGN_KEYS:
        return catalog_foreign_keys(context, object,
                                    (struct catalog_object){names[3], names[4], names[5]});
    case SPECIAL_COLUMNS:
        return catalog_special_columns(context, object, (unsigned)options[0], (unsigned)options[1],
                                       (unsigned)options[2]);
    case PROCEDURES:
        return catalog_procedures(context, object);
    case PROCEDURE_COLUMNS:
        return catalog_procedure_columns(context, object, names[3]);
    case TABLE_PRIVILEGES:
        return catalog_table_privileges(context, object);
    case COLUMN_PRIVILEGES:
        return catalog_column_privileges(context, object, names[3]);
    default:
        return catalog_type_info(context, options[0]);
    }
}

static SQLRETURN ask(SQLHSTMT handle, enum question question, const struct text_in *arguments,
                     size_t count, const int *options)
{
    struct statement *statement = enter_statement(handle);
    if (!statement)
        return SQL_INVALID_HANDLE;
    const struct data_source *source = statement->handle.source;
    struct catalog_context context = {
        .cluster = source->cluster,
        .call = &statement->call,
        .config = source->config,
        .conversion = &source->conversion,
        .metadata_id = statement->metadata_id,
    };
    struct span names[CONNECTION_MAX_ARGUMENTS] = {0};
    bool succeeded = text_read(&statement->handle, arguments, count, ENCODING_UTF8, names) &&
                     statement_make_ready(statement) &&
                     statement_begin_catalog(statement, answer(&context, question, names, options));
    return leave(&statement->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLTables(SQLHSTMT handle, SQLCHAR *catalog, SQLSMALLINT catalog_length,
                            SQLCHAR *schema, SQLSMALLINT schema_length, SQLCHAR *table,
                            SQLSMALLINT table_length, SQLCHAR *types, SQLSMALLINT types_length)
{
    const struct text_in names[] = {narrow_in(catalog, catalog_length),
                                    narrow_in(schema, schema_length),
                                    narrow_in(table, table_length), narrow_in(types, types_length)};
    return ask(handle, TABLES, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLTablesW(SQLHSTMT handle, SQLWCHAR *catalog, SQLSMALLINT catalog_length,
                             SQLWCHAR *schema, SQLSMALLINT schema_length, SQLWCHAR *table,
                             SQLSMALLINT table_length, SQLWCHAR *types, SQLSMALLINT types_length)
{
    const struct text_in names[] = {wide_in(catalog, catalog_length),
                                    wide_in(schema, schema_length), wide_in(table, table_length),
                                    wide_in(types, types_length)};
    return ask(handle, TABLES, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLColumns(SQLHSTMT handle, SQLCHAR *catalog, SQLSMALLINT catalog_length,
                             SQLCHAR *schema, SQLSMALLINT schema_length, SQLCHAR *table,
                             SQLSMALLINT table_length, SQLCHAR *column, SQLSMALLINT column_length)
{
    const struct text_in names[] = {
        narrow_in(catalog, catalog_length), narrow_in(schema, schema_length),
        narrow_in(table, table_length), narrow_in(column, column_length)};
    return ask(handle, COLUMNS, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLColumnsW(SQLHSTMT handle, SQLWCHAR *catalog, SQLSMALLINT catalog_length,
                              SQLWCHAR *schema, SQLSMALLINT schema_length, SQLWCHAR *table,
                              SQLSMALLINT table_length, SQLWCHAR *column, SQLSMALLINT column_length)
{
    const struct text_in names[] = {wide_in(catalog, catalog_length),
                                    wide_in(schema, schema_length), wide_in(table, table_length),
                                    wide_in(column, column_length)};
    return ask(handle, COLUMNS, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLStatistics(SQLHSTMT handle, SQLCHAR *catalog, SQLSMALLINT catalog_length,
                                SQLCHAR *schema, SQLSMALLINT schema_length, SQLCHAR *table,
                                SQLSMALLINT table_length, SQLUSMALLINT unique,
                                SQLUSMALLINT accuracy)
{
    const struct text_in names[] = {narrow_in(catalog, catalog_length),
                                    narrow_in(schema, schema_length),
                                    narrow_in(table, table_length)};
    const int options[] = {unique, accuracy};
    return ask(handle, STATISTICS, names, COUNT_OF(names), options);
}

SQLRETURN SQL_API SQLStatisticsW(SQLHSTMT handle, SQLWCHAR *catalog, SQLSMALLINT catalog_length,
                                 SQLWCHAR *schema, SQLSMALLINT schema_length, SQLWCHAR *table,
                                 SQLSMALLINT table_length, SQLUSMALLINT unique,
                                 SQLUSMALLINT accuracy)
{
    const struct text_in names[] = {wide_in(catalog, catalog_length),
                                    wide_in(schema, schema_length), wide_in(table, table_length)};
    const int options[] = {unique, accuracy};
    return ask(handle, STATISTICS, names, COUNT_OF(names), options);
}

SQLRETURN SQL_API SQLPrimaryKeys(SQLHSTMT handle, SQLCHAR *catalog, SQLSMALLINT catalog_length,
                                 SQLCHAR *schema, SQLSMALLINT schema_length, SQLCHAR *table,
                                 SQLSMALLINT table_length)
{
    const struct text_in names[] = {narrow_in(catalog, catalog_length),
                                    narrow_in(schema, schema_length),
                                    narrow_in(table, table_length)};
    return ask(handle, PRIMARY_KEYS, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLPrimaryKeysW(SQLHSTMT handle, SQLWCHAR *catalog, SQLSMALLINT catalog_length,
                                  SQLWCHAR *schema, SQLSMALLINT schema_length, SQLWCHAR *table,
                                  SQLSMALLINT table_length)
{
    const struct text_in names[] = {wide_in(catalog, catalog_length),
                                    wide_in(schema, schema_length), wide_in(table, table_length)};
    return ask(handle, PRIMARY_KEYS, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLForeignKeys(SQLHSTMT handle, SQLCHAR *catalog, SQLSMALLINT catalog_length,
                                 SQLCHAR *schema, SQLSMALLINT schema_length, SQLCHAR *table,
                                 SQLSMALLINT table_length, SQLCHAR *foreign_catalog,
                                 SQLSMALLINT foreign_catalog_length, SQLCHAR *foreign_schema,
                                 SQLSMALLINT foreign_schema_length, SQLCHAR *foreign_table,
                                 SQLSMALLINT foreign_table_length)
{
    const struct text_in names[] = {narrow_in(catalog, catalog_length),
                                    narrow_in(schema, schema_length),
                                    narrow_in(table, table_length),
                                    narrow_in(foreign_catalog, foreign_catalog_length),
                                    narrow_in(foreign_schema, foreign_schema_length),
                                    narrow_in(foreign_table, foreign_table_length)};
    return ask(handle, FOREIGN_KEYS, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLForeignKeysW(SQLHSTMT handle, SQLWCHAR *catalog, SQLSMALLINT catalog_length,
                                  SQLWCHAR *schema, SQLSMALLINT schema_length, SQLWCHAR *table,
                                  SQLSMALLINT table_length, SQLWCHAR *foreign_catalog,
                                  SQLSMALLINT foreign_catalog_length, SQLWCHAR *foreign_schema,
                                  SQLSMALLINT foreign_schema_length, SQLWCHAR *foreign_table,
                                  SQLSMALLINT foreign_table_length)
{
    const struct text_in names[] = {wide_in(catalog, catalog_length),
                                    wide_in(schema, schema_length),
                                    wide_in(table, table_length),
                                    wide_in(foreign_catalog, foreign_catalog_length),
                                    wide_in(foreign_schema, foreign_schema_length),
                                    wide_in(foreign_table, foreign_table_length)};
    return ask(handle, FOREIGN_KEYS, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLSpecialColumns(SQLHSTMT handle, SQLUSMALLINT identifier, SQLCHAR *catalog,
                                    SQLSMALLINT catalog_length, SQLCHAR *schema,
                                    SQLSMALLINT schema_length, SQLCHAR *table,
                                    SQLSMALLINT table_length, SQLUSMALLINT scope,
                                    SQLUSMALLINT nullable)
{
    const struct text_in names[] = {narrow_in(catalog, catalog_length),
                                    narrow_in(schema, schema_length),
                                    narrow_in(table, table_length)};
    const int options[] = {identifier, scope, nullable};
    return ask(handle, SPECIAL_COLUMNS, names, COUNT_OF(names), options);
}

SQLRETURN SQL_API SQLSpecialColumnsW(SQLHSTMT handle, SQLUSMALLINT identifier, SQLWCHAR *catalog,
                                     SQLSMALLINT catalog_length, SQLWCHAR *schema,
                                     SQLSMALLINT schema_length, SQLWCHAR *table,
                                     SQLSMALLINT table_length, SQLUSMALLINT scope,
                                     SQLUSMALLINT nullable)
{
    const struct text_in names[] = {wide_in(catalog, catalog_length),
                                    wide_in(schema, schema_length), wide_in(table, table_length)};
    const int options[] = {identifier, scope, nullable};
    return ask(handle, SPECIAL_COLUMNS, names, COUNT_OF(names), options);
}

SQLRETURN SQL_API SQLProcedures(SQLHSTMT handle, SQLCHAR *catalog, SQLSMALLINT catalog_length,
                                SQLCHAR *schema, SQLSMALLINT schema_length, SQLCHAR *procedure,
                                SQLSMALLINT procedure_length)
{
    const struct text_in names[] = {narrow_in(catalog, catalog_length),
                                    narrow_in(schema, schema_length),
                                    narrow_in(procedure, procedure_length)};
    return ask(handle, PROCEDURES, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLProceduresW(SQLHSTMT handle, SQLWCHAR *catalog, SQLSMALLINT catalog_length,
                                 SQLWCHAR *schema, SQLSMALLINT schema_length, SQLWCHAR *procedure,
                                 SQLSMALLINT procedure_length)
{
    const struct text_in names[] = {wide_in(catalog, catalog_length),
                                    wide_in(schema, schema_length),
                                    wide_in(procedure, procedure_length)};
    return ask(handle, PROCEDURES, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLProcedureColumns(SQLHSTMT handle, SQLCHAR *catalog, SQLSMALLINT catalog_length,
                                      SQLCHAR *schema, SQLSMALLINT schema_length,
                                      SQLCHAR *procedure, SQLSMALLINT procedure_length,
                                      SQLCHAR *column, SQLSMALLINT column_length)
{
    const struct text_in names[] = {
        narrow_in(catalog, catalog_length), narrow_in(schema, schema_length),
        narrow_in(procedure, procedure_length), narrow_in(column, column_length)};
    return ask(handle, PROCEDURE_COLUMNS, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLProcedureColumnsW(SQLHSTMT handle, SQLWCHAR *catalog,
                                       SQLSMALLINT catalog_length, SQLWCHAR *schema,
                                       SQLSMALLINT schema_length, SQLWCHAR *procedure,
                                       SQLSMALLINT procedure_length, SQLWCHAR *column,
                                       SQLSMALLINT column_length)
{
    const struct text_in names[] = {
        wide_in(catalog, catalog_length), wide_in(schema, schema_length),
        wide_in(procedure, procedure_length), wide_in(column, column_length)};
    return ask(handle, PROCEDURE_COLUMNS, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLTablePrivileges(SQLHSTMT handle, SQLCHAR *catalog, SQLSMALLINT catalog_length,
                                     SQLCHAR *schema, SQLSMALLINT schema_length, SQLCHAR *table,
                                     SQLSMALLINT table_length)
{
    const struct text_in names[] = {narrow_in(catalog, catalog_length),
                                    narrow_in(schema, schema_length),
                                    narrow_in(table, table_length)};
    return ask(handle, TABLE_PRIVILEGES, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLTablePrivilegesW(SQLHSTMT handle, SQLWCHAR *catalog,
                                      SQLSMALLINT catalog_length, SQLWCHAR *schema,
                                      SQLSMALLINT schema_length, SQLWCHAR *table,
                                      SQLSMALLINT table_length)
{
    const struct text_in names[] = {wide_in(catalog, catalog_length),
                                    wide_in(schema, schema_length), wide_in(table, table_length)};
    return ask(handle, TABLE_PRIVILEGES, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLColumnPrivileges(SQLHSTMT handle, SQLCHAR *catalog, SQLSMALLINT catalog_length,
                                      SQLCHAR *schema, SQLSMALLINT schema_length, SQLCHAR *table,
                                      SQLSMALLINT table_length, SQLCHAR *column,
                                      SQLSMALLINT column_length)
{
    const struct text_in names[] = {
        narrow_in(catalog, catalog_length), narrow_in(schema, schema_length),
        narrow_in(table, table_length), narrow_in(column, column_length)};
    return ask(handle, COLUMN_PRIVILEGES, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLColumnPrivilegesW(SQLHSTMT handle, SQLWCHAR *catalog,
                                       SQLSMALLINT catalog_length, SQLWCHAR *schema,
                                       SQLSMALLINT schema_length, SQLWCHAR *table,
                                       SQLSMALLINT table_length, SQLWCHAR *column,
                                       SQLSMALLINT column_length)
{
    const struct text_in names[] = {wide_in(catalog, catalog_length),
                                    wide_in(schema, schema_length), wide_in(table, table_length),
                                    wide_in(column, column_length)};
    return ask(handle, COLUMN_PRIVILEGES, names, COUNT_OF(names), NULL);
}

SQLRETURN SQL_API SQLGetTypeInfo(SQLHSTMT handle, SQLSMALLINT sql_type)
{
    return ask(handle, TYPE_INFO, NULL, 0, (const int[]){sql_type});
}

SQLRETURN SQL_API SQLGetTypeInfoW(SQLHSTMT handle, SQLSMALLINT sql_type)
{
    return ask(handle, TYPE_INFO, NULL, 0, (const int[]){sql_type});
}
