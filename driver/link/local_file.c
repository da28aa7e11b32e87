/* LOAD DATA LOCAL. The server names the file, so nothing is sent on its word alone. */
#include "link/state.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    CHUNK_SIZE = 64 * 1024,
    /* O_NONBLOCK, or opening a named pipe would wait for its writer with no deadline. */
    OPEN_FLAGS = O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK,
};

/* Only the first refusal in a reply is kept. Returns -1, for no descriptor. */
static int refuse(struct error *refusal, const char *sqlstate, const char *path, const char *why)
{
    if (refusal->sqlstate[0] == '\0')
        error_set(refusal, sqlstate, "LOAD DATA LOCAL did not send %.400s: %s", path, why);
    return -1;
}

static int refuse_by_errno(struct error *refusal, const char *path)
{
    return refuse(refusal, errno == ENOMEM ? "HY001" : "HY000", path, strerrordesc_np(errno));
}

/* `path` has no links in it. One that is swapped in meanwhile is not followed, at any depth. */
static int open_beneath(const char *folder, char *path)
{
    int descriptor = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
    while (descriptor >= 0 && path) {
        const char *part = strsep(&path, "/");
        int next = openat(descriptor, part,
                          O_NOFOLLOW | (path ? O_PATH | O_DIRECTORY | O_CLOEXEC : OPEN_FLAGS));
        int cause = errno;
        close(descriptor);
        errno = cause;
        descriptor = next;
    }
    return descriptor;
}

static int open_in_folder(const char *folder, const char *path, struct error *refusal)
{
    char real_folder[PATH_MAX];
    char real_path[PATH_MAX];
    if (!realpath(folder, real_folder))
        return refuse(refusal, "HY000", path, "LOAD_DATA_LOCAL_DIR is not a folder");
    if (!realpath(path, real_path))
        return refuse_by_errno(refusal, path);
    size_t size = strcmp(real_folder, "/") == 0 ? 0 : strlen(real_folder);
    if (strncmp(real_path, real_folder, size) != 0 || real_path[size] != '/')
        return refuse(refusal, "42000", path, "it is not under LOAD_DATA_LOCAL_DIR");
    int descriptor = open_beneath(real_folder, real_path + size + 1);
    return descriptor >= 0 ? descriptor : refuse_by_errno(refusal, path);
}

static int open_if_allowed(const struct link *link, const char *path, struct error *refusal)
{
    const char *named = link_next_pending(link)->local_file;
    if (named && strcmp(named, path) == 0) {
        int descriptor = open(path, OPEN_FLAGS);
        return descriptor >= 0 ? descriptor : refuse_by_errno(refusal, path);
    }
    if (link->options.local_files_folder)
        return open_in_folder(link->options.local_files_folder, path, refusal);
    return refuse(refusal, "42000", path,
                  link->options.allow_local_files
                      ? "the server asked for it, but the statement does not name it"
                      : "set ENABLE_LOCAL_INFILE=1 or LOAD_DATA_LOCAL_DIR to allow that");
}

/* Appends one read to the outbox. Returns its size, or -1 with errno set or the stream failed. */
static ssize_t read_chunk(struct transport *transport, int descriptor)
{
    struct stream *stream = &transport->stream;
    if (!buffer_reserve(&transport->outbox, CHUNK_SIZE)) {
        errno = ENOMEM;
        return -1;
    }
    ssize_t size;
    do {
        stream->failed = !wait_for(&stream->wait, descriptor, POLLIN, &stream->error);
        if (stream->failed)
            return -1;
        size = read(descriptor, transport->outbox.data + transport->outbox.size, CHUNK_SIZE);
    } while (size < 0 && (errno == EAGAIN || errno == EINTR));
    transport->outbox.size += size > 0 ? (size_t)size : 0;
    return size;
}

/* Sends all but the empty packet that ends the file. */
static bool send_contents(struct transport *transport, int descriptor, const char *path,
                          struct error *refusal)
{
    for (bool is_first = true;; is_first = false) {
        size_t place = transport_begin(transport);
        ssize_t size = read_chunk(transport, descriptor);
        if (size > 0) {
            if (!transport_answer(transport, place) || !stream_pause(&transport->stream, true, 0))
                return false;
            continue;
        }
        int cause = errno;
        transport_drop(transport, place);
        if (size == 0 || transport->stream.failed)
            return !transport->stream.failed;
        /* The protocol cannot take back half a file; only a broken link makes the server do so. */
        if (!is_first)
            return stream_fail(&transport->stream,
                               "LOAD DATA LOCAL was broken off part-way through %.400s: %s", path,
                               strerrordesc_np(cause));
        errno = cause;
        refuse_by_errno(refusal, path);
        return true;
    }
}

bool link_send_local_file(struct link *link, struct span name, struct error *refusal)
{
    struct transport *transport = &link->transport;
    if (link_next_pending(link)->number != link->command_count)
        return stream_fail(&transport->stream,
                           "The server asked for a file while other commands were on their way");

    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%.*s", SPAN_ARGS(name));
    int descriptor = strlen(path) == name.size
                         ? open_if_allowed(link, path, refusal)
                         : refuse(refusal, "42000", path, "that is not a file's name");
    bool is_sent = descriptor < 0 || send_contents(transport, descriptor, path, refusal);
    if (descriptor >= 0)
        close(descriptor);
    return is_sent && transport_answer(transport, transport_begin(transport));
}
