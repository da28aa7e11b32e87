/*
 * Asking a server for its limits, modes and identity. What a proxy or a look-alike does not know
 * keeps its default, and costs no other answer.
 */
#ifndef TURNOUT_BACKEND_TRAITS_H
#define TURNOUT_BACKEND_TRAITS_H

#include "backend/backend.h"

enum {
    TRAITS_SQL_SIZE = 512
};

/* Zeroed but for `backend`, it asks for all. */
struct traits_question {
    struct backend *backend;
    size_t first;
    size_t end;
    char sql[TRAITS_SQL_SIZE];
};

/* An optional command for backend_run, which borrows `question`. */
struct backend_command traits_command(struct traits_question *question);

/* Never LINK_REFUSED. */
enum link_status traits_ask(struct backend *backend);

/* Sets `server_read_only`. */
enum link_status traits_ask_read_only(struct backend *backend);

#endif
