/*
 * Which value each key takes, out of all the sources that give one. Sources are offered from the
 * strongest down, and a key keeps the first value that it is given.
 */
#ifndef TURNOUT_CONFIG_CHOICES_H
#define TURNOUT_CONFIG_CHOICES_H

#include "base/report.h"
#include "config/driver_manager.h"
#include "config/jdbc_scheme.h"
#include "config/settings.h"
#include "platform/file.h"

enum source {
    SOURCE_NONE,
    SOURCE_DRIVER_URL,
    SOURCE_DRIVER, /* its section of odbcinst.ini */
    SOURCE_OPTION_FILE,
    SOURCE_DSN_URL,
    SOURCE_DSN,
    SOURCE_CALLER_URL,
    SOURCE_CALLER,
    SOURCE_COUNT,
};

struct choice {
    enum source source; /* SOURCE_NONE for a default */
    const char *name;   /* as it was written */
    const char *text;   /* NULL when there is none */
    uint64_t number;    /* of a flag, number, duration or word */
    bool braced;
    bool hidden;
};

/* Start with a zeroed one. The choices borrow their text from `sources`. */
struct choices {
    struct settings sources[SOURCE_COUNT];
    struct choice of[KEY_TABLE_MAX]; /* in the order of key_table */
    struct jdbc_scheme scheme;       /* of the URL in use; zeroed for none */
    enum driver_manager manager;     /* whose files are read */
    char dsn_path[PATH_SIZE];        /* the file that held the DSN */
    char driver_path[PATH_SIZE];     /* and the driver's section */
};

/* Fills `of` from `sources`, and from whatever those lead to: a DSN, a URL and so on. */
bool choices_gather(struct choices *choices, struct report *report);

/* `name` must be in the table. */
const struct choice *choices_get(const struct choices *choices, const char *name);
bool choices_given(const struct choices *choices, const char *name);

static inline bool source_is_url(enum source source)
{
    return source == SOURCE_CALLER_URL || source == SOURCE_DSN_URL || source == SOURCE_DRIVER_URL;
}

/* What the URL in use stands for; NULL if there is none. */
const struct settings *choices_url_settings(const struct choices *choices);

/* Whether a password in use stands in odbc.ini. */
bool choices_dsn_gives_password(const struct choices *choices);

/* Leaves the key with no value. */
void choices_clear(struct choices *choices, const struct choice *choice);

/* Reports that `choice` is not among what its key `accepts`, and returns false. */
bool choice_refuse(const struct choice *choice, const char *accepts, struct report *report);

void choices_free(struct choices *choices);

#endif
