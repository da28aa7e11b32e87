/* For test programs about logins. The keys are odbc_connect's. */
#ifndef TESTS_LINK_LOGINS_H
#define TESTS_LINK_LOGINS_H

#include "base/span.h"
#include "support/odbc.h"
#include "support/sandbox.h"

#include <stdlib.h>
#include <string.h>

#define PLAIN "SSLMODE=DISABLED"
#define CLEARTEXT "ENABLE_CLEARTEXT_PLUGIN=1"
#define AWKWARD "p\xC3\xA4ss w\xC3\xB6rd that is longer than any nonce or seed"

/* `place` is a real server's host or socket. */
static inline void expect_login(const char *place, const char *user, const char *password,
                                const char *keys)
{
    SQLHDBC link = odbc_connect("SERVER=%s;UID=%s;PWD=%s;%s", place, user, password, keys);
    assert_string_equal(odbc_text(link, "SELECT SUBSTRING_INDEX(CURRENT_USER(), '@', 1)"), user);
    odbc_close(link);
}

/* The message has `part` in it, and no password: those of these tests all end in -secret. */
static inline void expect_no_login(const char *place, const char *keys, const char *state,
                                   const char *part)
{
    SQLHDBC link = odbc_allocate();
    assert_fails(DBC, link, odbc_try_connect(link, "SERVER=%s;%s", place, keys), state);
    assert_message(DBC, link, part);
    assert_null(strstr(odbc_diagnostics(SQL_HANDLE_DBC, link), "-secret"));
    odbc_close(link);
}

/* What `turnout check` prints has `part` in it, and no password. */
static inline void expect_advice(const char *place, const char *keys, const char *part)
{
    static const char script[] =
        "said=$(\"$0\" check \"$1\" </dev/null); echo \"$said\";"
        " echo \"$said\" | grep -qF \"$2\" && ! echo \"$said\" | grep -q .-secret";
    char *target = must_format("DRIVER=" DRIVER_PATH ";SERVER=%s;%s", place, keys);
    odbc_use_private_files();
    process_run(
        (const char *[]){"/bin/sh", "-c", script, BUILD_FOLDER "/turnout", target, part, NULL});
    free(target);
}

static inline bool is_mariadb_since(int version)
{
    return installation()->is_mariadb && installation()->version >= version;
}

#endif
