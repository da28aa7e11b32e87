/*
 * A host list as the process shares it. Connections with the same list, the same group name or
 * the same hosts file have the same group, which is never freed.
 */
#ifndef TURNOUT_HOSTS_GROUP_H
#define TURNOUT_HOSTS_GROUP_H

#include "config/config.h"
#include "config/host_edit.h"
#include "hosts/gtid.h"
#include "hosts/host.h"

struct group;

struct group *group_find(const struct config *config, struct error *error);

/* Reads the hosts file again if it has changed. */
void group_refresh(struct group *group, const struct config *config);

/* Changes whenever the list does. */
unsigned group_version(const struct group *group);

/* The list and its version; false when memory runs out. */
bool group_copy_hosts(struct group *group, struct host_list *hosts, unsigned *version);

/* When `host` left the list; 0 while it is in it. */
int64_t group_removed_at(struct group *group, const struct host *host);

bool group_edit(struct group *group, const struct config *config, enum host_edit edit,
                struct span host, struct error *error);

/* Counts round robin's turns, for each role apart. */
uint64_t group_take_turn(struct group *group, bool replica);

void group_note_write(struct group *group);
bool group_has_seen_write(const struct group *group);

/* As gtid_position_add, on the position that all the process's writes to this list have reached. */
void group_note_gtid(struct group *group, struct span gtid);
void group_copy_position(struct group *group, struct gtid_position *position);

#endif
