/* Where a socket can connect: an IP address with a port, or a Unix socket's path. No I/O. */
#ifndef TURNOUT_PLATFORM_ADDRESS_H
#define TURNOUT_PLATFORM_ADDRESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The first `size` bytes of `room` are the system's form, and are equal for equal addresses. */
struct address {
    uint64_t room[16];
    size_t size;
};

enum {
    ADDRESS_PATH_MAX = 107,
    ADDRESS_TEXT_SIZE = 46, /* for any that address_parse takes */
};

/* False if the path is longer than ADDRESS_PATH_MAX. */
bool address_of_path(struct address *address, const char *path);

/* An IPv4 or IPv6 address in digits, without brackets or a zone; false for any other text. */
bool address_parse(struct address *address, const char *text);

/* For an IP address. */
void address_set_port(struct address *address, uint16_t port);

bool address_is_unix_socket(const struct address *address);

/* An IP address in digits, without its port. False for a path, or if it does not fit. */
bool address_to_text(const struct address *address, char *text, size_t capacity);

#endif
