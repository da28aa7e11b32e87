#include "support/admin.h"

#include "support/wait.h"

#include <errmsg.h>
#include <mysql.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    ANSWER_SIZE = 16384,
    ANSWERS_KEPT = 4
};

struct admin {
    pthread_mutex_t lock;
    MYSQL *session;
};

struct answer {
    unsigned error;
    char text[ANSWER_SIZE]; /* the rows, or the error's message */
};

static void library_start(void)
{
    /* The library ignores SIGPIPE for the whole process, which would hide one from the driver. */
    struct sigaction before;
    sigaction(SIGPIPE, NULL, &before);
    mysql_library_init(0, NULL, NULL);
    sigaction(SIGPIPE, &before, NULL);
}

struct admin *admin_create(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, library_start);
    struct admin *admin = must_allocate(sizeof *admin);
    pthread_mutex_init(&admin->lock, NULL);
    return admin;
}

void admin_destroy(struct admin *admin)
{
    admin_disconnect(admin);
    pthread_mutex_destroy(&admin->lock);
    free(admin);
}

static void session_close(struct admin *admin)
{
    mysql_close(admin->session);
    admin->session = NULL;
}

void admin_disconnect(struct admin *admin)
{
    pthread_mutex_lock(&admin->lock);
    session_close(admin);
    pthread_mutex_unlock(&admin->lock);
}

static bool session_open(struct admin *admin, const char *socket)
{
    unsigned seconds = 2 * WAIT_LIMIT_SECONDS;
    admin->session = mysql_init(NULL);
    mysql_options(admin->session, MYSQL_OPT_CONNECT_TIMEOUT, &seconds);
    mysql_options(admin->session, MYSQL_OPT_READ_TIMEOUT, &seconds);
    mysql_options(admin->session, MYSQL_SET_CHARSET_NAME, "utf8mb4");
    if (!mysql_real_connect(admin->session, "localhost", "root", "", NULL, 0, socket,
                            CLIENT_MULTI_STATEMENTS))
        return false;
    /* A test may shorten the global timeout, and a server being installed has no database yet. */
    mysql_query(admin->session, "SET SESSION wait_timeout = 86400");
    mysql_select_db(admin->session, TEST_DATABASE);
    return true;
}

void admin_cache_passwords(const struct server *server)
{
    static const char *const accounts[][2] = {{APP_USER, APP_PASSWORD},
                                              {ADMIN_USER, ADMIN_PASSWORD}};
    for (size_t i = 0; i < sizeof accounts / sizeof *accounts; i++) {
        MYSQL *session = mysql_init(NULL);
        /* It may fail: the account may not be there yet, or a test may have changed it. */
        mysql_real_connect(session, "localhost", accounts[i][0], accounts[i][1], NULL, 0,
                           server->socket, 0);
        mysql_close(session);
    }
}

static void result_print(MYSQL_RES *result, const char *column, struct answer *answer)
{
    size_t used = 0;
    const char *separator = "";
    answer->text[0] = '\0';
    for (MYSQL_ROW row; (row = mysql_fetch_row(result)); separator = ";") {
        for (unsigned i = 0; i < mysql_num_fields(result) && used < ANSWER_SIZE; i++) {
            if (column && strcasecmp(mysql_fetch_field_direct(result, i)->name, column) != 0)
                continue;
            used += (size_t)snprintf(answer->text + used, ANSWER_SIZE - used, "%s%s", separator,
                                     row[i] ? row[i] : "NULL");
            separator = ",";
        }
    }
    if (used >= ANSWER_SIZE) {
        answer->error = CR_OUT_OF_MEMORY;
        snprintf(answer->text, ANSWER_SIZE, "the result is over %d bytes", ANSWER_SIZE);
    }
}

static bool session_run(MYSQL *session, const char *sql, const char *column, struct answer *answer)
{
    int status = mysql_query(session, sql) == 0 ? 0 : 1;
    for (; status == 0; status = mysql_next_result(session)) {
        MYSQL_RES *result = mysql_store_result(session);
        if (result)
            result_print(result, column, answer);
        else if (mysql_errno(session))
            return false;
        mysql_free_result(result);
    }
    return status < 0;
}

static const struct answer *admin_ask(struct server *server, const char *sql, const char *column)
{
    static _Thread_local struct answer answers[ANSWERS_KEPT];
    static _Thread_local unsigned asked;
    struct answer *answer = &answers[asked++ % ANSWERS_KEPT];
    answer->error = 0;
    answer->text[0] = '\0';

    struct admin *admin = server->admin;
    pthread_mutex_lock(&admin->lock);
    bool open = admin->session || session_open(admin, server->socket);
    if (!open || !session_run(admin->session, sql, column, answer)) {
        answer->error = mysql_errno(admin->session);
        snprintf(answer->text, ANSWER_SIZE, "%s", mysql_error(admin->session));
        if (!open || (answer->error >= CR_MIN_ERROR && answer->error <= CR_MAX_ERROR))
            session_close(admin);
    }
    pthread_mutex_unlock(&admin->lock);
    return answer;
}

const char *server_column(struct server *server, const char *column, const char *sql)
{
    const struct answer *answer = admin_ask(server, sql, column);
    if (answer->error)
        support_fail("error %u on %s: %s\n  in: %.1000s", answer->error, server->host, answer->text,
                     sql);
    return answer->text;
}

static const char *server_text_list(struct server *server, const char *format, va_list arguments)
{
    char *sql = must_format_list(format, arguments);
    const char *text = server_column(server, NULL, sql);
    free(sql);
    return text;
}

void server_sql(struct server *server, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    server_text_list(server, format, arguments);
    va_end(arguments);
}

unsigned server_try_sql(struct server *server, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *sql = must_format_list(format, arguments);
    va_end(arguments);
    unsigned error = admin_ask(server, sql, NULL)->error;
    free(sql);
    return error;
}

const char *server_text(struct server *server, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = server_text_list(server, format, arguments);
    va_end(arguments);
    return text;
}

long long server_integer(struct server *server, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = server_text_list(server, format, arguments);
    va_end(arguments);
    return must_parse_integer(text, format);
}

long long server_status(struct server *server, const char *name)
{
    char sql[128];
    must_print(sql, sizeof sql, "SHOW GLOBAL STATUS LIKE '%s'", name);
    return must_parse_integer(server_column(server, "Value", sql), name);
}
