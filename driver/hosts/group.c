#include "hosts/group.h"

#include "base/log.h"
#include "base/process.h"
#include "platform/clock.h"
#include "platform/file.h"

#include <stdlib.h>

struct removal {
    struct removal *next;
    struct host_spec host;
    int64_t at;
};

struct group {
    struct group *next;
    struct host_list hosts;
    atomic_uint version;
    struct removal *removals;
    struct file_stamp file; /* the hosts file, as last read */
    _Atomic uint64_t turns[2];
    atomic_bool write_seen;
    struct gtid_position written;
    char key[];
};

static struct group *groups;

static const char *make_key(struct buffer *key, const struct config *config)
{
    if (config->hosts_file) {
        buffer_append_format(key, "file %u %s", config->port, config->hosts_file);
    } else if (config->group_name) {
        buffer_append_format(key, "name %s", config->group_name);
    } else {
        for (size_t i = 0; i < config->hosts.count; i++) {
            const struct host_spec *host = &config->hosts.items[i];
            /* An untyped list has the same roles as one that spells them out. */
            bool replica = host_spec_role(host, i) == HOST_REPLICA;
            buffer_append_format(key, "%d %u %s,", replica, host->port, host->name);
        }
    }
    return buffer_text(key);
}

static struct group *create(const char *key, const struct config *config, struct error *error)
{
    size_t key_size = strlen(key) + 1;
    struct group *group = calloc(1, sizeof *group + key_size);
    bool filled = false;
    error_set_no_memory(error);
    if (group && config->hosts_file) {
        group->file = file_stamp_of(config->hosts_file);
        filled = host_list_read_file(&group->hosts, config->hosts_file, config->port, error);
    } else if (group) {
        filled = host_list_copy(&group->hosts, &config->hosts);
    }
    if (!filled) {
        free(group);
        return NULL;
    }
    memcpy(group->key, key, key_size);
    group->version = 1;
    group->next = groups;
    groups = group;
    return group;
}

struct group *group_find(const struct config *config, struct error *error)
{
    struct buffer buffer = {0};
    const char *key = make_key(&buffer, config);
    struct group *group = NULL;
    if (key) {
        process_lock();
        group = groups;
        while (group && strcmp(group->key, key) != 0)
            group = group->next;
        if (!group)
            group = create(key, config, error);
        process_unlock();
    } else {
        error_set_no_memory(error);
    }
    buffer_free(&buffer);
    return group;
}

static struct removal *find_removal(const struct group *group, const struct host_spec *host)
{
    struct removal *removal = group->removals;
    while (removal && !host_spec_same(&removal->host, host))
        removal = removal->next;
    return removal;
}

/* Without memory for the note, the host is still left at a boundary, but not cut. */
static void note_removal(struct group *group, const struct host_spec *host)
{
    struct removal *removal = find_removal(group, host);
    if (!removal) {
        removal = malloc(sizeof *removal);
        if (!removal)
            return;
        *removal = (struct removal){.next = group->removals, .host = *host};
        group->removals = removal;
    }
    removal->at = clock_now();
}

/* Takes over `hosts`. */
static void replace_hosts(struct group *group, struct host_list hosts)
{
    for (size_t i = 0; i < group->hosts.count; i++) {
        if (host_list_find(&hosts, &group->hosts.items[i]) == hosts.count)
            note_removal(group, &group->hosts.items[i]);
    }
    host_list_free(&group->hosts);
    group->hosts = hosts;
    group->version++;
}

void group_refresh(struct group *group, const struct config *config)
{
    if (!config->hosts_file)
        return;

    struct file_stamp file = file_stamp_of(config->hosts_file);
    struct error error;
    bool refused = false;
    process_lock();
    if (!file_stamp_same(&file, &group->file)) {
        struct host_list hosts = {0};
        refused = !host_list_read_file(&hosts, config->hosts_file, config->port, &error);
        if (!refused)
            replace_hosts(group, hosts);
        if (!refused || !error_is(&error, "HY001"))
            group->file = file;
    }
    process_unlock();
    if (refused)
        log_line(&config->log, LOG_LEVEL_WARNING, "kept the last good host list: %s",
                 error.message);
}

unsigned group_version(const struct group *group)
{
    return group->version;
}

bool group_copy_hosts(struct group *group, struct host_list *hosts, unsigned *version)
{
    process_lock();
    bool copied = host_list_copy(hosts, &group->hosts);
    *version = group->version;
    process_unlock();
    return copied;
}

int64_t group_removed_at(struct group *group, const struct host *host)
{
    process_lock();
    const struct removal *removal = find_removal(group, &host->spec);
    bool is_out = removal && host_list_find(&group->hosts, &host->spec) == group->hosts.count;
    int64_t removed_at = is_out ? removal->at : 0;
    process_unlock();
    return removed_at;
}

static bool apply_edit(struct group *group, const struct config *config, enum host_edit edit,
                       const struct host_spec *host, struct error *error)
{
    struct host_list hosts = {0};
    process_lock();
    bool copied = host_list_copy(&hosts, &group->hosts);
    bool edited = copied ? host_edit_apply(&hosts, edit, host, config->ha_mode, error)
                         : error_set_no_memory(error);
    if (edited)
        replace_hosts(group, hosts);
    else
        host_list_free(&hosts);
    process_unlock();
    return edited;
}

bool group_edit(struct group *group, const struct config *config, enum host_edit edit,
                struct span host, struct error *error)
{
    if (config->hosts_file || config->dns_srv)
        return error_set(error, "HY011", "The host list comes from %s: change it there",
                         config->hosts_file ? "hostsFile" : "DNS");
    if (!config->group_name)
        return error_set(error, "HY011",
                         "Hosts can be changed only in a group: set loadBalanceConnectionGroup or "
                         "replicationConnectionGroup");
    struct host_list named = {0};
    if (!host_list_parse(&named, host, config->port, "The attribute's value", error))
        return error_is(error, "HY001") ? false : error_set(error, "HY024", "%s", error->message);

    bool edited = named.count == 1 ? apply_edit(group, config, edit, &named.items[0], error)
                                   : error_set(error, "HY024", "Name exactly one host");
    host_list_free(&named);
    return edited;
}

uint64_t group_take_turn(struct group *group, bool replica)
{
    return group->turns[replica]++;
}

void group_note_write(struct group *group)
{
    if (!group->write_seen)
        group->write_seen = true;
}

bool group_has_seen_write(const struct group *group)
{
    return group->write_seen;
}

void group_note_gtid(struct group *group, struct span gtid)
{
    process_lock();
    gtid_position_add(&group->written, gtid);
    process_unlock();
}

void group_copy_position(struct group *group, struct gtid_position *position)
{
    process_lock();
    *position = group->written;
    process_unlock();
}
