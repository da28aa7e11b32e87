#include "config/hosts.h"

#include "base/buffer.h"
#include "config/bad_setting.h"
#include "config/text_file.h"
#include "platform/address.h"

#include <stdio.h>
#include <stdlib.h>

/* The readers of one entry return what is wrong with it, or NULL. */

static const struct {
    const char *word;
    enum host_role role;
} role_words[] = {
    {"source", HOST_SOURCE},   {"primary", HOST_SOURCE}, {"master", HOST_SOURCE},
    {"replica", HOST_REPLICA}, {"slave", HOST_REPLICA},
};

static struct span span_from(struct span text, size_t start)
{
    return (struct span){text.data + start, text.size - start};
}

static bool is_ipv6_address(struct span text)
{
    char address[ADDRESS_TEXT_SIZE];
    struct span without_zone;
    if (!span_next_item(&text, '%', &without_zone) || without_zone.size >= sizeof address)
        return false;
    (void)snprintf(address, sizeof address, "%.*s", SPAN_ARGS(without_zone));
    return strchr(address, ':') && address_parse(&(struct address){0}, address);
}

static const char *name_fault(struct span name)
{
    uint64_t number;
    if (name.size == 0)
        return "has no host name";
    if (name.data[0] == '/')
        return name.size <= ADDRESS_PATH_MAX ? NULL
                                             : "is longer than a socket's path can be (107 bytes)";
    if (name.size >= HOST_NAME_SIZE)
        return "is longer than a host name can be (255 bytes)";
    if (span_to_unsigned(name, &number))
        return "is a bare number; a port follows its host after a colon";
    const char *marks = is_ipv6_address(name) ? "-_.:%" : "-_.";
    for (size_t i = 0; i < name.size; i++) {
        char letter = ascii_lower(name.data[i]);
        if (ascii_is_space(letter) || letter == ';')
            return "holds a space or a semicolon; hosts have commas between them";
        if ((unsigned char)letter > '~')
            return "holds a character outside ASCII, such as a no-break space or an accent";
        if (!(letter >= 'a' && letter <= 'z') && !ascii_is_digit(letter) &&
            !(letter && strchr(marks, letter)))
            return "is not a host name or an address";
    }
    return NULL;
}

static const char *read_name(struct host_spec *host, struct span name)
{
    name = span_trim(name);
    if (name.size >= 2 && name.data[0] == '[' && name.data[name.size - 1] == ']') {
        name = (struct span){name.data + 1, name.size - 2};
        if (!is_ipv6_address(name))
            return "has brackets round something that is not an IPv6 address";
    }
    const char *fault = name_fault(name);
    if (!fault)
        (void)snprintf(host->name, sizeof host->name, "%.*s", SPAN_ARGS(name));
    return fault;
}

static const char *read_port(struct host_spec *host, struct span text)
{
    uint64_t port;
    if (!span_to_unsigned(span_trim(text), &port) || port < 1 || port > UINT16_MAX)
        return "has a port that is not a number from 1 to 65535";
    host->port = (uint16_t)port;
    return NULL;
}

static const char *read_role(struct host_spec *host, struct span text)
{
    for (size_t i = 0; i < COUNT_OF(role_words); i++) {
        if (span_is(span_trim(text), role_words[i].word)) {
            host->role = role_words[i].role;
            return NULL;
        }
    }
    return "has a type that is not source or replica";
}

static const struct {
    const char *name;
    const char *(*read)(struct host_spec *host, struct span value);
} host_properties[] = {{"host", read_name}, {"port", read_port}, {"type", read_role}};

static const char *read_property(struct host_spec *host, struct span property, unsigned *seen)
{
    struct span name = {"", 0};
    span_next_item(&property, '=', &name);
    name = span_trim(name);
    if (span_is(name, "protocol") && span_is(span_trim(property), "tcp"))
        return NULL;
    for (size_t i = 0; i < COUNT_OF(host_properties); i++) {
        if (!span_is(name, host_properties[i].name))
            continue;
        if (*seen & (1U << i))
            return "gives its host, port or type twice; hosts have commas between them";
        *seen |= 1U << i;
        return host_properties[i].read(host, property);
    }
    return "has a property other than host, port and type";
}

/* "(host=db1)(port=3307)" or "(host=db1,port=3307)". */
static const char *read_properties(struct host_spec *host, struct span text)
{
    unsigned seen = 0;
    for (text = span_trim(text); text.size > 0; text = span_trim(text)) {
        const char *end = memchr(text.data, ')', text.size);
        if (text.data[0] != '(' || !end)
            return "has parentheses that do not pair up, or text outside them";
        struct span group = {text.data + 1, (size_t)(end - text.data) - 1}, property;
        text = span_from(text, group.size + 2);
        for (group = span_trim(group); span_next_item(&group, ',', &property);) {
            const char *fault = read_property(host, property, &seen);
            if (fault)
                return fault;
        }
    }
    return host->name[0] ? NULL : "has no host name";
}

static const char *read_entry(struct host_spec *host, struct span entry)
{
    if (entry.data[0] == '/' || is_ipv6_address(entry))
        return read_name(host, entry);
    if (entry.data[0] == '(')
        return read_properties(host, entry);
    if (span_starts_with(entry, "jdbc:") && memchr(entry.data, '/', entry.size))
        return "is a JDBC URL, which goes in the key URL";
    if (span_starts_with(entry, "address")) {
        struct span rest = span_trim(span_from(entry, strlen("address")));
        if (span_starts_with(rest, "="))
            return read_properties(host, span_from(rest, 1));
    }
    const char *bracket = memchr(entry.data, ']', entry.size);
    struct span tail = bracket ? span_from(entry, (size_t)(bracket - entry.data)) : entry;
    const char *colon = memchr(tail.data, ':', tail.size);
    if (!colon)
        return read_name(host, entry);
    size_t name_size = (size_t)(colon - entry.data);
    const char *fault = read_name(host, (struct span){entry.data, name_size});
    return fault ? fault : read_port(host, span_from(entry, name_size + 1));
}

struct span host_text_take(struct span *text, const char *marks)
{
    size_t size = 0;
    for (bool inside = false; size < text->size; size++) {
        char letter = text->data[size];
        if (letter == '(' || letter == ')')
            inside = letter == '(';
        else if (!inside && letter && strchr(marks, letter))
            break;
    }
    struct span taken = {text->data, size};
    *text = span_from(*text, size);
    return taken;
}

static struct span next_entry(struct span *text)
{
    struct span entry = span_trim(host_text_take(text, ","));
    *text = span_from(*text, text->size > 0 ? 1 : 0);
    return entry;
}

static bool add_entries(struct host_list *list, struct span text, uint16_t default_port,
                        const char *key, struct error *error)
{
    /* With user:password@host, a comma in the password would put a piece of it in any entry. */
    bool may_hold_login = text.size > 0 && memchr(text.data, '@', text.size);
    for (size_t number = 1; text.size > 0; number++) {
        struct span entry = next_entry(&text);
        if (entry.size == 0)
            continue;
        struct host_spec host = {.port = default_port};
        const char *fault = read_entry(&host, entry);
        bool shown = !may_hold_login && value_is_showable(entry);
        if (fault)
            return error_set(error, BAD_SETTING,
                             "%s: entry %zu%s%.*s%s %s. Write a host as " HOST_FORMS, key, number,
                             shown ? ", '" : "", shown ? (int)entry.size : 0, entry.data,
                             shown ? "'," : "", fault);
        if (list->count == HOST_LIST_MAX)
            return error_set(error, BAD_SETTING, "%s: more than %d hosts", key, HOST_LIST_MAX);
        if (host.name[0] == '/')
            host.port = 0;
        if (!host_list_append(list, &host))
            return error_set_no_memory(error);
    }
    return true;
}

static bool finish_list(struct host_list *list, bool ok, const char *key, struct error *error)
{
    if (ok && list->count == 0)
        ok = error_set(error, BAD_SETTING, "%s names no host", key);
    if (!ok)
        host_list_free(list);
    return ok;
}

bool host_list_parse(struct host_list *list, struct span text, uint16_t default_port,
                     const char *key, struct error *error)
{
    *list = (struct host_list){0};
    return finish_list(list, add_entries(list, text, default_port, key, error), key, error);
}

struct span host_line_entries(struct span line)
{
    line = span_trim(line);
    struct span entries = {line.data, 0};
    if (!span_starts_with(line, ";"))
        span_next_item(&line, '#', &entries);
    return span_trim(entries);
}

bool host_list_parse_lines(struct host_list *list, struct span text, uint16_t default_port,
                           const char *path, struct error *error)
{
    *list = (struct host_list){0};
    bool ok = text_check_encoding(text, path, error);
    struct span line;
    for (unsigned number = 1; ok && text_next_line(&text, &line); number++) {
        char place[ERROR_MESSAGE_SIZE];
        (void)snprintf(place, sizeof place, "Line %u of %s", number, path);
        ok = add_entries(list, host_line_entries(line), default_port, place, error);
    }
    return finish_list(list, ok, path, error);
}

bool host_list_read_file(struct host_list *list, const char *path, uint16_t default_port,
                         struct error *error)
{
    *list = (struct host_list){0};
    struct buffer contents = {0};
    bool ok = text_file_read(path, &contents, error) &&
              host_list_parse_lines(list, buffer_span(&contents), default_port, path, error);
    buffer_free(&contents);
    if (!ok && error_is(error, BAD_SETTING))
        error_set(error, BAD_SETTING, "hostsFile: %s", error->message);
    return ok;
}

bool host_list_append(struct host_list *list, const struct host_spec *host)
{
    struct host_spec copy = *host; /* it may lie in the list that is about to move */
    struct host_spec *items = realloc(list->items, (list->count + 1) * sizeof *items);
    if (!items)
        return false;
    items[list->count++] = copy;
    list->items = items;
    return true;
}

bool host_list_copy(struct host_list *copy, const struct host_list *list)
{
    *copy = (struct host_list){0};
    if (list->count == 0)
        return true;
    copy->items = malloc(list->count * sizeof *list->items);
    if (!copy->items)
        return false;
    memcpy(copy->items, list->items, list->count * sizeof *list->items);
    copy->count = list->count;
    return true;
}

void host_list_free(struct host_list *list)
{
    free(list->items);
    *list = (struct host_list){0};
}

void host_list_promote(struct host_list *list, size_t index)
{
    struct host_spec promoted = list->items[index];
    memmove(list->items + 1, list->items, index * sizeof promoted);
    list->items[0] = promoted;
    bool typed = false;
    for (size_t i = 0; i < list->count; i++)
        typed |= list->items[i].role != HOST_UNTYPED;
    for (size_t i = 0; typed && i < list->count; i++)
        list->items[i].role = i == 0 ? HOST_SOURCE : HOST_REPLICA;
}

size_t host_list_find(const struct host_list *list, const struct host_spec *host)
{
    size_t index = 0;
    while (index < list->count && !host_spec_same(&list->items[index], host))
        index++;
    return index;
}

bool host_list_has_replica(const struct host_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i].role == HOST_REPLICA)
            return true;
    }
    return false;
}

bool host_list_equals(const struct host_list *left, const struct host_list *right)
{
    if (left->count != right->count)
        return false;
    for (size_t i = 0; i < left->count; i++) {
        if (!host_spec_same(&left->items[i], &right->items[i]) ||
            left->items[i].role != right->items[i].role)
            return false;
    }
    return true;
}

enum host_role host_spec_role(const struct host_spec *host, size_t position)
{
    if (host->role != HOST_UNTYPED)
        return host->role;
    return position == 0 ? HOST_SOURCE : HOST_REPLICA;
}

bool host_spec_same(const struct host_spec *left, const struct host_spec *right)
{
    if (left->name[0] == '/')
        return strcmp(left->name, right->name) == 0;
    return left->port == right->port && span_is(span_of(left->name), right->name);
}

void host_spec_label(const struct host_spec *host, char label[HOST_LABEL_SIZE])
{
    if (host->name[0] == '/')
        (void)snprintf(label, HOST_LABEL_SIZE, "%s", host->name);
    else if (strchr(host->name, ':'))
        (void)snprintf(label, HOST_LABEL_SIZE, "[%s]:%u", host->name, host->port);
    else
        (void)snprintf(label, HOST_LABEL_SIZE, "%s:%u", host->name, host->port);
}
