/* Host lists, as SERVER and hosts files write them. */
#ifndef TURNOUT_CONFIG_HOSTS_H
#define TURNOUT_CONFIG_HOSTS_H

#include "base/error.h"
#include "base/span.h"

enum {
    HOST_DEFAULT_PORT = 3306,
    HOST_LIST_MAX = 256,
    HOST_NAME_SIZE = 256,
    HOST_LABEL_SIZE = HOST_NAME_SIZE + 8,
};

#define HOST_FORMS "db1, db1:3307, [::1]:3307 or (host=db1,port=3307,type=replica)"

enum host_role {
    HOST_UNTYPED,
    HOST_SOURCE,
    HOST_REPLICA,
};

struct host_spec {
    /* A name, an address without brackets, or a socket's absolute path. */
    char name[HOST_NAME_SIZE];
    uint16_t port; /* 0 for a socket */
    enum host_role role;
};

/* A zeroed list is empty. */
struct host_list {
    struct host_spec *items;
    size_t count;
};

/* These leave `list` empty on failure. `key` is what a message calls the list. */
bool host_list_parse(struct host_list *list, struct span text, uint16_t default_port,
                     const char *key, struct error *error);
bool host_list_read_file(struct host_list *list, const char *path, uint16_t default_port,
                         struct error *error);

/* The same for the text of a hosts file: one or more hosts a line, and comments after #. */
bool host_list_parse_lines(struct host_list *list, struct span text, uint16_t default_port,
                           const char *path, struct error *error);

/* Takes the text before the first of `marks` that is outside a host's parentheses. */
struct span host_text_take(struct span *text, const char *marks);

/* The part of a hosts file's line that is not comment or white space. */
struct span host_line_entries(struct span line);

/* False when memory runs out; `copy` is then empty. */
bool host_list_append(struct host_list *list, const struct host_spec *host);
bool host_list_copy(struct host_list *copy, const struct host_list *list);
void host_list_free(struct host_list *list);

/* Moves a host to the front. If any has a type, it becomes the source and the rest replicas. */
void host_list_promote(struct host_list *list, size_t index);

/* The first position of `host`, whatever its role; the list's count if it is not there. */
size_t host_list_find(const struct host_list *list, const struct host_spec *host);

bool host_list_has_replica(const struct host_list *list);

/* Whether both hold the same hosts, in the same order and roles. */
bool host_list_equals(const struct host_list *left, const struct host_list *right);

/* The role of the host at `position` in its list: its type, or with none, source only if first. */
enum host_role host_spec_role(const struct host_spec *host, size_t position);

/* Whether both name the same host and port, whatever their roles. */
bool host_spec_same(const struct host_spec *left, const struct host_spec *right);

/* "db1:3306", "[::1]:3306" or a socket's path. */
void host_spec_label(const struct host_spec *host, char label[HOST_LABEL_SIZE]);

#endif
