#include "link/state.h"

#include <stdlib.h>

void link_finish_pending(struct link *link)
{
    free(link_next_pending(link)->local_file);
    if (++link->answered * sizeof(struct pending) == link->pending.size)
        link->pending.size = link->answered = 0;
}

void link_add_advice(struct link *link)
{
    static const char load_files[] = "Set ENABLE_LOCAL_INFILE=1 or LOAD_DATA_LOCAL_DIR";
    static const char change_password[] = "Set CAN_HANDLE_EXP_PWD=1 to log in and change it";
    static const struct {
        int32_t number;
        uint64_t capability;
        const char *advice;
    } cases[] = {
        {1148, WIRE_CAN_LOCAL_FILES, load_files},
        {3948, WIRE_CAN_LOCAL_FILES, load_files},
        {4166, WIRE_CAN_LOCAL_FILES, load_files},
        {1820, WIRE_CAN_EXPIRED_PASSWORDS, change_password},
        {1862, WIRE_CAN_EXPIRED_PASSWORDS, change_password},
        {3159, WIRE_CAN_TLS, "Set SSLMODE=REQUIRED"},
        {1045, WIRE_CAN_TLS, "If the account or the server requires TLS, set SSLMODE=REQUIRED"},
    };
    struct error *error = &link->transport.stream.error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        if (cases[i].number != error->native || !(link->declined & cases[i].capability))
            continue;
        error_set(error, error->sqlstate, "%s (%s)", error->message, cases[i].advice);
        error->from_server = true;
        error->native = cases[i].number;
    }
}
