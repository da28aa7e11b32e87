#include "odbc/handles/sqlstate.h"

#include "base/span.h"

/* Errors for which ODBC has a more exact state than the one that the servers give. */
static const struct {
    int32_t number;
    char sqlstate[6];
} server_errors[] = {
    {1037, "HY001"}, /* out of memory */
    {1038, "HY001"}, /* out of sort memory */
    {1052, "42000"}, /* ambiguous column */
    {1061, "42S11"}, /* duplicate index name */
    {1082, "42S12"}, /* no such index */
    {1176, "42S12"}, /* no such index in a hint */
    {1205, "HYT00"}, /* lock wait timeout */
    {1210, "07001"}, /* wrong arguments to EXECUTE */
    {1222, "21S02"}, /* SELECTs with different numbers of columns */
    {1265, "22001"}, /* "data truncated", which in strict mode is an error of class 01 */
    {1261, "21S01"}, /* too few values in a loaded row, likewise */
    {1262, "21S01"}, /* too many */
    {1317, "HY008"}, /* killed */
    {1353, "21S02"}, /* a view's column list has the wrong length */
    {1364, "23000"}, /* no value for a column without a default */
    {1366, "22018"}, /* a value that the column cannot hold */
    {1369, "44000"}, /* CHECK OPTION */
    {1969, "HYT00"}, /* MariaDB's max_statement_time */
    {3024, "HYT00"}, /* MySQL's max_execution_time */
    {3819, "23000"}, /* MySQL's CHECK constraint */
};

/* The driver manager maps some of these itself, but not on every path that reads a record. */
static const struct {
    char odbc3[6];
    char odbc2[6];
} renamed_states[] = {
    {"07002", "07001"}, {"07005", "24000"}, {"07009", "S1002"}, {"22007", "22008"},
    {"22018", "22005"}, {"42000", "37000"}, {"42S01", "S0001"}, {"42S02", "S0002"},
    {"42S11", "S0011"}, {"42S12", "S0012"}, {"42S21", "S0021"}, {"42S22", "S0022"},
    {"HY000", "S1000"}, {"HY001", "S1001"}, {"HY003", "S1003"}, {"HY004", "S1004"},
    {"HY007", "S1010"}, {"HY008", "S1008"}, {"HY009", "S1009"}, {"HY010", "S1010"},
    {"HY011", "S1011"}, {"HY012", "S1012"}, {"HY019", "22003"}, {"HY024", "S1009"},
    {"HY090", "S1090"}, {"HY091", "S1091"}, {"HY092", "S1092"}, {"HY096", "S1096"},
    {"HY097", "S1097"}, {"HY098", "S1098"}, {"HY099", "S1099"}, {"HY100", "S1100"},
    {"HY101", "S1101"}, {"HY104", "S1104"}, {"HY105", "S1105"}, {"HY106", "S1106"},
    {"HY107", "S1107"}, {"HY109", "S1109"}, {"HY110", "S1110"}, {"HY111", "S1111"},
    {"HYC00", "S1C00"}, {"HYT00", "S1T00"}, {"HYT01", "S1T00"},
};

static const char *odbc3_state_of(const struct error *error)
{
    if (!error->from_server)
        return error->sqlstate;
    for (size_t i = 0; i < COUNT_OF(server_errors); i++)
        if (server_errors[i].number == error->native)
            return server_errors[i].sqlstate;
    return error->sqlstate;
}

const char *sqlstate_of(const struct error *error, bool odbc2)
{
    const char *sqlstate = odbc3_state_of(error);
    for (size_t i = 0; odbc2 && i < COUNT_OF(renamed_states); i++)
        if (strcmp(renamed_states[i].odbc3, sqlstate) == 0)
            return renamed_states[i].odbc2;
    return sqlstate;
}

const char *sqlstate_class_origin(const char *sqlstate)
{
    return strncmp(sqlstate, "IM", 2) == 0 ? "ODBC 3.0" : "ISO 9075";
}

const char *sqlstate_subclass_origin(const char *sqlstate)
{
    static const char added_by_odbc[] = "HY095 HY097 HY098 HY099 HY100 HY101 HY105 HY107 HY109 "
                                        "HY110 HY111 HYT00 HYT01";
    if (sqlstate[2] == 'S' || strstr(added_by_odbc, sqlstate))
        return "ODBC 3.0";
    return sqlstate_class_origin(sqlstate);
}
