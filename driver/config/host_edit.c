#include "config/host_edit.h"

static bool has_source(const struct host_list *hosts)
{
    for (size_t i = 0; i < hosts->count; i++) {
        if (hosts->items[i].role != HOST_REPLICA)
            return true;
    }
    return false;
}

bool host_edit_apply(struct host_list *hosts, enum host_edit edit, const struct host_spec *host,
                     enum ha_mode mode, struct error *error)
{
    /* Roles that follow from position are written down, so that no edit makes a source by accident.
     */
    for (size_t i = 0; mode == HA_REPLICATION && i < hosts->count; i++)
        hosts->items[i].role = host_spec_role(&hosts->items[i], i);
    char label[HOST_LABEL_SIZE];
    host_spec_label(host, label);
    size_t index = host_list_find(hosts, host);
    if (edit == HOST_EDIT_ADD) {
        if (index < hosts->count)
            return error_set(error, "HY024", "%s is already in the group", label);
        if (hosts->count == HOST_LIST_MAX)
            return error_set(error, "HY024", "A group holds at most %d hosts", HOST_LIST_MAX);
        return host_list_append(hosts, host) || error_set_no_memory(error);
    }
    if (index >= hosts->count)
        return error_set(error, "HY024", "%s is not in the group", label);
    if (edit == HOST_EDIT_PROMOTE) {
        host_list_promote(hosts, index);
        return true;
    }
    hosts->count--;
    memmove(&hosts->items[index], &hosts->items[index + 1], (hosts->count - index) * sizeof *host);
    return has_source(hosts) ||
           error_set(error, "HY024", "%s is the group's last source: add or promote another first",
                     label);
}
