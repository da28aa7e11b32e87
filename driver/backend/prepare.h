/*
 * Preparing a statement on one backend so that it means what it did when the application gave it:
 * in the database, the sql_mode and the character set of that moment.
 */
#ifndef TURNOUT_BACKEND_PREPARE_H
#define TURNOUT_BACKEND_PREPARE_H

#include "backend/backend.h"

/* Whether a server is asked to prepare it at all. */
bool prepare_is_allowed(const struct parsed_statement *statement, const struct config *config);

/* A statement stays bound to the database that it was first prepared in, on every link. */
bool prepare_is_at_home(const struct backend *backend, const struct parsed_statement *statement);

/* Whether its strings and names still say what they did. */
bool prepare_reads_alike(const struct backend *backend, const struct parsed_statement *statement);

/* Refuses text that splits differently now: it is not the statement that was examined. */
enum link_status prepare_check_text(struct backend *backend,
                                    const struct parsed_statement *statement);

/* A server fixes the effect of many variables as it prepares, so a change calls for a new key. */
struct statement_key prepare_key(const struct backend *backend, const struct request *request);

/* Adds it to the backend's cache. `*entry` starts as NULL, and is set with LINK_DONE. */
enum link_status prepare_now(struct backend *backend, const struct request *request,
                             struct cached_statement **entry);

/* Its two halves, for a statement that is at home, so that another command may go between. */
enum link_status prepare_queue(struct backend *backend, const struct parsed_statement *statement);
enum link_status prepare_read(struct backend *backend, const struct request *request,
                              struct cached_statement **entry);

/* Learns from a refused prepare, and returns whether sending it as text is worth trying. */
bool prepare_settle_for_text(struct backend *backend, struct parsed_statement *statement);

/* Unless it is in the cache. LINK_DONE also when it will have to be sent as text. */
enum link_status prepare_ahead(struct backend *backend, const struct request *request);

#endif
