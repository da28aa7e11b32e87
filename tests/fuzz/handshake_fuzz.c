/* The greeting and the login exchange. The first byte picks the options. */
#include "canned_server.h"
#include "fuzz.h"
#include "link/login.h"

#include <unistd.h>

enum {
    RAW = 1,
    UNIX_SOCKET = 2,
    FETCH_KEY = 4,
    CLEARTEXT = 8,
    COMPRESS = 16,
    NO_PASSWORD = 32,
    TLS_BITS = 64 | 128,
};

static const char password[] = "not for the network";

static bool password_was_sent(const struct canned_server *server)
{
    static char sent[64 * 1024];
    ssize_t size = read(server->descriptor, sent, sizeof sent);
    return size > 0 && memmem(sent, (size_t)size, password, sizeof password - 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    uint8_t choices = data[0];
    struct canned_server server;
    canned_server_start(&server, (struct span){(const char *)data + 1, size - 1}, choices & RAW);
    struct link *link = server.link;
    fuzz_require(choices & UNIX_SOCKET ? address_of_path(&link->peer, "/db.sock")
                                       : address_parse(&link->peer, "127.0.0.1"));
    link->options = (struct link_options){
        .user = "app",
        .password = choices & NO_PASSWORD ? NULL : password,
        .later_passwords = {password, choices & NO_PASSWORD ? password : NULL},
        .database = "test",
        .tls.mode = (choices & TLS_BITS) == TLS_BITS ? LINK_TLS_REQUIRED : LINK_TLS_DISABLED,
        .fetch_server_key = choices & FETCH_KEY,
        .allow_cleartext = choices & CLEARTEXT,
        .compress = choices & COMPRESS,
    };

    if (link_log_in(link, "localhost") == LINK_OPENED) {
        fuzz_require(link->options.tls.mode == LINK_TLS_DISABLED);
        fuzz_require(strlen(link_server(link)->version_text) < sizeof link->server.version_text);
    } else {
        canned_server_check_error(&server);
        fuzz_require(!strstr(link_error(link)->message, password) ||
                     memmem(data, size, password, sizeof password - 1));
    }
    fuzz_require((choices & UNIX_SOCKET) || !password_was_sent(&server));
    canned_server_stop(&server);
    return 0;
}
