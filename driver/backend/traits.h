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

/* Zeroed but for `lane`, it asks for all. */
struct traits_question {
    struct lane *lane;
    size_t first;
    size_t end;
    char sql[TRAITS_SQL_SIZE];
};

/* An optional command for lane_run, which borrows `question`. */
struct lane_command traits_command(struct traits_question *question);

/* Never LINK_REFUSED. */
enum link_status traits_ask(struct lane *lane);

/* Sets `server_read_only`. */
enum link_status traits_ask_read_only(struct lane *lane);

#endif
