/* turnout hosts: edits a hosts file, and keeps its comments and the lines that do not change. */
#include "command/output.h"
#include "config/hosts.h"
#include "config/settings.h"
#include "config/text_file.h"
#include "files/file_edit.h"

/* Hosts are read with this port, so that one which leaves its port to the DSN still does. */
enum {
    NO_PORT = 0
};

enum hosts_action {
    HOSTS_ADD,
    HOSTS_REMOVE,
    HOSTS_PROMOTE,
};

struct hosts_change {
    enum hosts_action action;
    struct host_spec host;
    struct file_edit edit;
};

static void write_host(struct buffer *out, const struct host_spec *host)
{
    char label[HOST_LABEL_SIZE];
    host_spec_label(host, label);
    if (host->role == HOST_UNTYPED) {
        buffer_append_text(out, host->port == NO_PORT ? host->name : label);
        return;
    }
    buffer_append_format(out, "(host=%s", host->name);
    if (host->port != NO_PORT)
        buffer_append_format(out, ",port=%u", host->port);
    buffer_append_format(out, ",type=%s)", host->role == HOST_SOURCE ? "source" : "replica");
}

static bool is_same(struct host_spec left, struct host_spec right)
{
    left.port = left.port == NO_PORT ? HOST_DEFAULT_PORT : left.port;
    right.port = right.port == NO_PORT ? HOST_DEFAULT_PORT : right.port;
    return host_spec_same(&left, &right);
}

/* A removed host's comment goes with its line; any other stays. */
static void rewrite_line(struct hosts_change *change, struct span line, struct span raw)
{
    struct buffer *out = &change->edit.after;
    struct span entries = host_line_entries(line);
    struct host_list hosts;
    struct error unused; /* the whole file has been read once: this fails only if it is blank */
    host_list_parse(&hosts, entries, NO_PORT, "", &unused);
    size_t start = out->size;
    bool changed = false;
    for (size_t i = 0; i < hosts.count; i++) {
        struct host_spec *host = &hosts.items[i];
        bool demoted = change->action == HOSTS_PROMOTE && change->host.role == HOST_SOURCE &&
                       host->role != HOST_REPLICA;
        changed |= demoted || is_same(*host, change->host);
        if (is_same(*host, change->host))
            continue;
        host->role = demoted ? HOST_REPLICA : host->role;
        buffer_append_text(out, out->size > start ? ", " : "");
        write_host(out, host);
    }
    const char *tail = entries.data + entries.size;
    if (!changed) {
        out->size = start;
        buffer_append_span(out, raw);
    } else if (out->size > start) {
        buffer_append(out, tail, (size_t)(raw.data + raw.size - tail));
    }
    host_list_free(&hosts);
}

/* The promoted host goes first, and takes along the comment of a line that it had to itself. */
static void write_promoted(struct hosts_change *change)
{
    struct buffer *out = &change->edit.after;
    write_host(out, &change->host);
    struct span text = buffer_span(&change->edit.before), line;
    while (text_next_line(&text, &line)) {
        struct span entries = host_line_entries(line);
        struct host_list hosts;
        struct error unused;
        const char *tail = entries.data + entries.size;
        if (host_list_parse(&hosts, entries, NO_PORT, "", &unused) && hosts.count == 1 &&
            is_same(hosts.items[0], change->host))
            buffer_append(out, tail, (size_t)(line.data + line.size - tail));
        host_list_free(&hosts);
    }
    file_edit_close_line(&change->edit);
}

static void rewrite_file(struct hosts_change *change)
{
    struct span text = text_without_byte_order_mark(buffer_span(&change->edit.before)), line;
    bool to_promote = change->action == HOSTS_PROMOTE;
    for (const char *start = text.data; text_next_line(&text, &line); start = text.data) {
        if (to_promote && host_line_entries(line).size > 0) {
            write_promoted(change);
            to_promote = false;
        }
        rewrite_line(change, line, (struct span){start, (size_t)(text.data - start)});
    }
    if (change->action == HOSTS_ADD) {
        file_edit_close_line(&change->edit);
        write_host(&change->edit.after, &change->host);
        file_edit_close_line(&change->edit);
    }
}

static bool read_hosts(const struct file_edit *edit, struct span text, struct host_list *hosts,
                       struct error *error)
{
    return host_list_parse_lines(hosts, text, NO_PORT, edit->path, error);
}

static bool has_entries(struct span text)
{
    for (struct span line; text_next_line(&text, &line);) {
        if (host_line_entries(line).size > 0)
            return true;
    }
    return false;
}

/* Whether taking `host` out leaves no source, or makes one of a host just by moving it up. */
static bool removal_hands_on_writes(const struct host_list *hosts, const struct host_spec *host)
{
    size_t kept = 0;
    bool had_source = false, has_source = false;
    for (size_t i = 0; i < hosts->count; i++) {
        const struct host_spec *other = &hosts->items[i];
        enum host_role role = host_spec_role(other, i);
        had_source |= role == HOST_SOURCE;
        if (is_same(*other, *host))
            continue;
        if (host_spec_role(other, kept++) != role)
            return true;
        has_source |= role == HOST_SOURCE;
    }
    return kept == 0 || (had_source && !has_source);
}

/* Checks the change against the hosts that are there, and settles a promoted host's role. */
static bool plan_change(struct hosts_change *change, const char *named, struct error *error)
{
    struct host_list hosts = {0};
    struct span text = buffer_span(&change->edit.before);
    if (has_entries(text) && !read_hosts(&change->edit, text, &hosts, error))
        return false;
    size_t matches = 0, index = 0;
    for (size_t i = 0; i < hosts.count; i++) {
        if (is_same(hosts.items[i], change->host) && matches++ == 0)
            index = i;
    }
    bool hands_on = matches > 0 && removal_hands_on_writes(&hosts, &change->host);
    if (matches > 0 && change->action == HOSTS_PROMOTE) {
        host_list_promote(&hosts, index);
        change->host = hosts.items[0];
    }
    host_list_free(&hosts);
    if ((matches > 0) == (change->action == HOSTS_ADD))
        return error_set(error, BAD_SETTING, "%s is %s in %s", named, matches ? "already" : "not",
                         change->edit.path);
    if (change->action == HOSTS_REMOVE && hands_on)
        return error_set(error, BAD_SETTING,
                         "%s is the first host or only source of %s; promote another first", named,
                         change->edit.path);
    return true;
}

static void print_hosts(const struct host_list *hosts, const char *path)
{
    struct buffer text = {0};
    for (size_t i = 0; i < hosts->count; i++) {
        buffer_append_text(&text, i > 0 ? ", " : "");
        write_host(&text, &hosts->items[i]);
    }
    printf("%s now lists %s\n", path, text_of(&text));
    buffer_free(&text);
}

static enum status edit_hosts(const struct arguments *arguments, enum hosts_action action)
{
    const char *path = arguments->words[0], *named = arguments->words[1];
    struct hosts_change change = {.action = action};
    struct host_list hosts;
    struct error error;
    if (!host_list_parse(&hosts, span_of(named), NO_PORT, "HOST", &error))
        return complain("%s", error.message);
    change.host = hosts.items[0];
    bool single = hosts.count == 1 && !strpbrk(change.host.name, "#\r\n");
    host_list_free(&hosts);
    if (!single)
        return complain("HOST is one host, with no # or line break in it");

    mode_t mask = umask(0);
    umask(mask);
    bool ok = file_edit_begin(&change.edit, path, DEFFILEMODE & ~mask, &error) &&
              plan_change(&change, named, &error);
    if (ok)
        rewrite_file(&change);
    ok = ok && read_hosts(&change.edit, buffer_span(&change.edit.after), &hosts, &error) &&
         file_edit_commit(&change.edit, &error);
    if (ok)
        print_hosts(&hosts, path);
    host_list_free(&hosts);
    file_edit_end(&change.edit);
    return ok ? STATUS_OK : complain("%s", error.message);
}

enum status run_hosts_add(const struct arguments *arguments)
{
    return edit_hosts(arguments, HOSTS_ADD);
}

enum status run_hosts_remove(const struct arguments *arguments)
{
    return edit_hosts(arguments, HOSTS_REMOVE);
}

enum status run_hosts_promote(const struct arguments *arguments)
{
    return edit_hosts(arguments, HOSTS_PROMOTE);
}
