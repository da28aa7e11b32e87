/* USE_MYCNF: the [client] and [odbc] groups of MySQL's option files, as this driver's keys. */
#ifndef TURNOUT_CONFIG_OPTION_FILES_H
#define TURNOUT_CONFIG_OPTION_FILES_H

#include "config/settings.h"

/* Fills the empty `settings` from the standard files; the option that was read last comes first. */
bool option_files_load(struct settings *settings, struct error *error);

#endif
