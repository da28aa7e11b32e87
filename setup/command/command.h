/* The turnout command: its parsed arguments, and one function for each thing that it does. */
#ifndef TURNOUT_COMMAND_COMMAND_H
#define TURNOUT_COMMAND_COMMAND_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

/* The exit codes, as monitoring plugins use them. */
enum status {
    STATUS_OK,
    STATUS_WARNING,
    STATUS_CRITICAL,
    STATUS_USAGE,
};

struct arguments {
    char **words; /* after the command's own */
    int count;
    bool json;
    bool system;
    bool password;
    bool no_password;
    const char *url;
    int64_t timeout;
    int64_t interval;
};

enum status run_check(const struct arguments *arguments);
enum status run_watch(const struct arguments *arguments);
enum status run_dsn_add(const struct arguments *arguments);
enum status run_dsn_set(const struct arguments *arguments);
enum status run_dsn_show(const struct arguments *arguments);
enum status run_dsn_list(const struct arguments *arguments);
enum status run_dsn_remove(const struct arguments *arguments);
enum status run_hosts_add(const struct arguments *arguments);
enum status run_hosts_remove(const struct arguments *arguments);
enum status run_hosts_promote(const struct arguments *arguments);
enum status run_keys(const struct arguments *arguments);
enum status run_driver(const struct arguments *arguments);

#endif
