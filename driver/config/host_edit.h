/* The changes that an application may make to a host list, through the attributes of turnout.h. */
#ifndef TURNOUT_CONFIG_HOST_EDIT_H
#define TURNOUT_CONFIG_HOST_EDIT_H

#include "config/ha_mode.h"
#include "config/hosts.h"

enum host_edit {
    HOST_EDIT_ADD,
    HOST_EDIT_REMOVE,
    HOST_EDIT_PROMOTE,
};

/* After a failure the list may be half changed, so give it a copy. */
bool host_edit_apply(struct host_list *hosts, enum host_edit edit, const struct host_spec *host,
                     enum ha_mode mode, struct error *error);

#endif
