#include "hosts/member_list.h"

#include "link/resolve.h"

#include <stdlib.h>

size_t member_list_index(const struct member_list *list, const struct host *host)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i].host == host)
            return i;
    }
    return PICK_NONE;
}

bool member_list_has_replicas(const struct member_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i].is_replica)
            return true;
    }
    return false;
}

static bool add_member(struct member_list *list, const struct config *config,
                       const struct host_spec *spec, struct member member, struct error *error)
{
    if (list->count == HOST_LIST_MAX)
        return error_set(error, "08001", "DNS names more than %d hosts", HOST_LIST_MAX);
    member.host = host_find(spec);
    struct member *members = realloc(list->items, (list->count + 1) * sizeof *members);
    if (members)
        list->items = members;
    if (!members || !member.host)
        return error_set_no_memory(error);

    member.affinity = PICK_NONE;
    for (size_t i = config->affinity_order.count; i-- > 0;) {
        if (host_spec_same(&config->affinity_order.items[i], spec))
            member.affinity = i;
    }
    members[list->count++] = member;
    return true;
}

static bool add_services(struct member_list *list, const struct config *config, const char *name,
                         struct member member, struct waiter *waiter, struct error *error)
{
    struct link_services services;
    if (!resolve_services(name, waiter, &services, error))
        return false;
    while (services.count > 0) {
        struct dns_service service = resolve_draw_service(&services);
        struct host_spec spec = {.port = service.port};
        _Static_assert(sizeof spec.name == sizeof service.host, "names are copied whole");
        memcpy(spec.name, service.host, sizeof spec.name);
        member.priority = service.priority;
        if (!add_member(list, config, &spec, member, error))
            return false;
    }
    return true;
}

bool member_list_load(struct member_list *list, const struct config *config, struct waiter *waiter,
                      struct error *error)
{
    struct member_list loaded = {.group = list->group};
    struct host_list hosts = {0};
    bool complete =
        group_copy_hosts(list->group, &hosts, &loaded.version) || error_set_no_memory(error);
    complete = complete && config_keep_writes_off_replicas(&hosts, config->ha_mode, error);
    for (size_t i = 0; complete && i < hosts.count; i++) {
        const struct host_spec *spec = &hosts.items[i];
        struct member member = {
            .is_replica =
                config->ha_mode == HA_REPLICATION && host_spec_role(spec, i) == HOST_REPLICA,
        };
        complete = config->dns_srv
                       ? add_services(&loaded, config, spec->name, member, waiter, error)
                       : add_member(&loaded, config, spec, member, error);
    }
    host_list_free(&hosts);
    member_list_free(complete ? list : &loaded);
    if (complete)
        *list = loaded;
    return complete;
}

void member_list_free(struct member_list *list)
{
    free(list->items);
}
