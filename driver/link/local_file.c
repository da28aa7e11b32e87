#include "link/local_file.h"

#include "platform/cause.h"
#include "platform/file.h"

#include <stdio.h>

enum {
    CHUNK_SIZE = 64 * 1024
};

/* Only the first refusal in a reply is kept. Returns false. */
static bool refuse(struct error *refusal, const char *sqlstate, const char *path, const char *why)
{
    if (refusal->sqlstate[0] == '\0')
        error_set(refusal, sqlstate, "LOAD DATA LOCAL did not send %.400s: %s", path, why);
    return false;
}

static bool refuse_for_cause(struct error *refusal, const char *path, int cause)
{
    return refuse(refusal, cause == cause_no_memory ? "HY001" : "HY000", path,
                  cause_text_in_english(cause));
}

static bool open_in_folder(struct file *file, const char *folder, const char *path,
                           struct error *refusal)
{
    int cause = 0;
    enum file_beneath result = file_open_beneath(file, folder, path, &cause);
    if (result == BENEATH_NO_FOLDER)
        return refuse(refusal, "HY000", path, "LOAD_DATA_LOCAL_DIR is not a folder");
    if (result == BENEATH_OUTSIDE)
        return refuse(refusal, "42000", path, "it is not under LOAD_DATA_LOCAL_DIR");
    return result == BENEATH_OPENED || refuse_for_cause(refusal, path, cause);
}

static bool open_if_allowed(struct file *file, const struct link *link, const char *path,
                            struct error *refusal)
{
    const char *named = link_next_pending(link)->local_file;
    if (named && strcmp(named, path) == 0) {
        int cause = file_open_to_read(file, path);
        return cause == 0 || refuse_for_cause(refusal, path, cause);
    }
    if (link->options.local_files_folder)
        return open_in_folder(file, link->options.local_files_folder, path, refusal);
    return refuse(refusal, "42000", path,
                  link->options.allow_local_files
                      ? "the server asked for it, but the statement does not name it"
                      : "set ENABLE_LOCAL_INFILE=1 or LOAD_DATA_LOCAL_DIR to allow that");
}

/* Appends one read to the outbox. Gives 0 at the end, with `*cause`, or on a failed stream. */
static size_t read_chunk(struct transport *transport, struct file *file, int *cause)
{
    struct stream *stream = &transport->stream;
    struct buffer *outbox = &transport->outbox;
    if (!buffer_reserve(outbox, CHUNK_SIZE)) {
        *cause = cause_no_memory;
        return 0;
    }
    size_t size = 0;
    do {
        stream->failed = !wait_for(&stream->wait, file_awaited(file), &stream->error);
        *cause =
            stream->failed ? 0 : file_read(file, outbox->data + outbox->size, CHUNK_SIZE, &size);
    } while (cause_is_not_ready(*cause));
    outbox->size += size;
    return size;
}

/* Sends all but the empty packet that ends the file. */
static bool send_contents(struct transport *transport, struct file *file, const char *path,
                          struct error *refusal)
{
    for (bool is_first = true;; is_first = false) {
        size_t place = transport_begin(transport);
        int cause;
        if (read_chunk(transport, file, &cause) > 0) {
            if (!transport_answer(transport, place) ||
                !stream_pause(&transport->stream, true, SOCKET_NOTHING))
                return false;
            continue;
        }
        transport_drop(transport, place);
        if (cause == 0 || transport->stream.failed)
            return !transport->stream.failed;
        /* The protocol cannot take back half a file; only a broken link makes the server do so. */
        if (!is_first)
            return stream_fail(&transport->stream,
                               "LOAD DATA LOCAL was broken off part-way through %.400s: %s", path,
                               cause_text_in_english(cause));
        refuse_for_cause(refusal, path, cause);
        return true;
    }
}

bool link_send_local_file(struct link *link, struct span name, struct error *refusal)
{
    struct transport *transport = &link->transport;
    if (link_next_pending(link)->number != link->command_count)
        return stream_fail(&transport->stream,
                           "The server asked for a file while other commands were on their way");

    char path[PATH_SIZE];
    (void)snprintf(path, sizeof path, "%.*s", SPAN_ARGS(name));
    struct file file = {0};
    bool is_open = strlen(path) == name.size
                       ? open_if_allowed(&file, link, path, refusal)
                       : refuse(refusal, "42000", path, "that is not a file's name");
    bool is_sent = !is_open || send_contents(transport, &file, path, refusal);
    file_close(&file);
    return is_sent && transport_answer(transport, transport_begin(transport));
}
