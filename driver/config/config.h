/*
 * A connection's settings: checked, with every default filled in, and never changed afterwards.
 * So any thread may read one, and it is shared by counting references. See config/fields.h.
 */
#ifndef TURNOUT_CONFIG_CONFIG_H
#define TURNOUT_CONFIG_CONFIG_H

#include "base/buffer.h"
#include "base/report.h"
#include "config/driver_manager.h"
#include "config/fields.h"
#include "config/keys.h"

/*
 * These return NULL, with an error in `report`, for settings that cannot be used; warnings (01S00)
 * may come with success. What the caller gives beats the DSN; a NULL or empty span gives nothing.
 */
struct config *config_from_connection_string(enum driver_manager manager, struct span text,
                                             struct report *report);
struct config *config_from_dsn(enum driver_manager manager, struct span dsn, struct span user,
                               struct span password, struct report *report);

/* For tools: the same from sources that the caller has put into `choices`, and then frees. */
struct choices;
struct config *config_from_choices(struct choices *choices, struct report *report);

/* After a failed connect: if the login was refused, adds how the password may have been misread. */
void config_explain_refusal(const struct config *config, struct report *report);

enum browse_step {
    BROWSE_FAILED,
    BROWSE_NEEDS_MORE, /* `request` lists what is missing, in SQLBrowseConnect's syntax */
    BROWSE_COMPLETE,   /* `gathered` is ready for config_from_connection_string */
};

/* One step of SQLBrowseConnect: adds `more` to `gathered`, which starts empty. */
enum browse_step config_browse(enum driver_manager manager, struct buffer *gathered,
                               struct span more, struct buffer *request, struct report *report);

struct config *config_retain(struct config *config);
/* Takes NULL. */
void config_release(struct config *config);

/* Whether every setting, credentials included, is the same. */
bool config_equals(const struct config *left, const struct config *right);

#endif
