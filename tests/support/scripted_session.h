/* One connection to a scripted server: what a script sends and receives with. */
#ifndef SUPPORT_SCRIPTED_SESSION_H
#define SUPPORT_SCRIPTED_SESSION_H

#include "base/buffer.h"
#include "wire/packet.h"

#include <openssl/ssl.h>
#include <pthread.h>

/* A string literal, with any NULs in it. */
#define BYTES(literal) ((struct span){literal, sizeof(literal) - 1})

struct scripted_session {
    struct scripted_server *server;
    pthread_t thread;
    int descriptor;
    bool is_unix_socket;
    SSL *tls;
    uint32_t capabilities; /* agreed */
    bool is_compressed;
    bool ended; /* sends and receives then do nothing */
    uint8_t sequence;
    uint8_t frame_sequence;
    struct buffer request;

    bool autocommit;
    bool read_only;
    char isolation[24];
};

/* Valid until the next call; the data is NULL once the session has ended. */
struct span scripted_receive(struct scripted_session *session);

/* Bytes as they are, with no header and no compression. */
void scripted_send_raw(struct scripted_session *session, struct span bytes);

void scripted_send(struct scripted_session *session, struct span payload);
void scripted_send_ok(struct scripted_session *session);
void scripted_send_error(struct scripted_session *session, unsigned number, const char *sqlstate,
                         const char *message);

/* A text result is its columns, its rows and its end. */
void scripted_send_column(struct scripted_session *session, struct span name);
void scripted_send_columns(struct scripted_session *session, const struct span *names,
                           size_t count);
void scripted_send_row(struct scripted_session *session, const struct span *cells, size_t count);
void scripted_send_end(struct scripted_session *session);

/* Whether `request` is a query that has `text` in it. */
bool scripted_query_has(struct span request, const char *text);

#endif
