#include "convert/fetch_string.h"

#include "base/wide.h"
#include "convert/cell.h"
#include "convert/digits.h"
#include "convert/transcode.h"
#include "wire/protocol.h"

enum {
    LARGEST_KEPT_VALUE = 64 * 1024,
    HEX_RUN = 256,
};

static inline size_t terminator_size(const struct fetch_plan *plan)
{
    return plan->c_type->kind == KIND_BYTES ? 0 : plan->unit;
}

/* The bytes of data that a buffer holds. */
static inline size_t buffer_room(size_t capacity, size_t terminator)
{
    if (terminator > 1)
        capacity = units_in(capacity, terminator) * terminator;
    return capacity > terminator ? capacity - terminator : 0;
}

/* Ends a piece of `size` bytes, out of the `left` that there were. */
static inline enum convert_status piece_end(char *out, size_t capacity, size_t terminator,
                                            size_t size, size_t left, SQLLEN *length)
{
    *length = (SQLLEN)left;
    if (capacity < terminator)
        return CONVERT_TRUNCATED;
    if (terminator == UTF16_UNIT)
        memset(out + size, 0, UTF16_UNIT);
    else if (terminator == 1)
        out[size] = '\0';
    else if (terminator == UTF32_UNIT)
        memset(out + size, 0, UTF32_UNIT);
    return size < left ? CONVERT_TRUNCATED : CONVERT_OK;
}

static inline enum convert_status piece_copy(struct span rest, char *out, size_t capacity,
                                             size_t terminator, SQLLEN *length)
{
    size_t room = buffer_room(capacity, terminator);
    size_t size = rest.size < room ? rest.size : room;
    enum convert_status status = piece_end(out, capacity, terminator, size, rest.size, length);
    memcpy(out, rest.data, size);
    return status;
}

static enum convert_status copy_bytes(const struct fetch_plan *plan, struct span cell, void *out,
                                      size_t capacity, SQLLEN *length)
{
    (void)plan;
    return piece_copy(cell, out, capacity, 0, length);
}

/* Up to 32 bytes, as two moves that may overlap; cheaper than a call for most cells. */
static inline void short_copy(char *out, const char *from, size_t size)
{
    if (size >= 16) {
        memcpy(out, from, 16);
        memcpy(out + size - 16, from + size - 16, 16);
    } else if (size >= 8) {
        memcpy(out, from, 8);
        memcpy(out + size - 8, from + size - 8, 8);
    } else if (size >= 4) {
        memcpy(out, from, 4);
        memcpy(out + size - 4, from + size - 4, 4);
    } else if (size > 0) {
        out[0] = from[0];
        out[size / 2] = from[size / 2];
        out[size - 1] = from[size - 1];
    }
}

__attribute__((noinline)) static enum convert_status copy_long_text(struct span cell, void *out,
                                                                    size_t capacity, SQLLEN *length)
{
    return piece_copy(cell, out, capacity, 1, length);
}

static enum convert_status copy_text(const struct fetch_plan *plan, struct span cell, void *out,
                                     size_t capacity, SQLLEN *length)
{
    (void)plan;
    if (cell.size > 32 || cell.size >= capacity)
        return copy_long_text(cell, out, capacity, length);
    short_copy(out, cell.data, cell.size);
    ((char *)out)[cell.size] = '\0';
    *length = (SQLLEN)cell.size;
    return CONVERT_OK;
}

/* The two units of the character that `text` starts with, which it takes. */
static void pair_take(struct span *text, uint16_t pair[2])
{
    bool replaced = false;
    utf8_to_utf16(text, pair, 2, &replaced);
}

/* Fills `room` units. `*inside_pair` says that the first half of the first character has gone. */
static size_t widen_piece(struct span *text, char *out, size_t room, bool *inside_pair,
                          bool *replaced)
{
    uint16_t pair[2];
    size_t made = 0;
    if (*inside_pair && room > 0) {
        pair_take(text, pair);
        memcpy(out, &pair[1], UTF16_UNIT);
        made = 1;
        *inside_pair = false;
    }
    made += utf8_to_utf16(text, out + made * UTF16_UNIT, room - made, replaced);
    if (made < room && text->size > 0) {
        pair_take(&(struct span){text->data, text->size}, pair);
        memcpy(out + made++ * UTF16_UNIT, &pair[0], UTF16_UNIT);
        *inside_pair = true;
    }
    return made;
}

__attribute__((noinline)) static enum convert_status
widen_long_text(struct span cell, void *out, size_t capacity, SQLLEN *length)
{
    bool inside_pair = false;
    bool replaced = false;
    size_t made = widen_piece(&cell, out, buffer_room(capacity, UTF16_UNIT) / UTF16_UNIT,
                              &inside_pair, &replaced);
    size_t total = made + utf8_utf16_length(cell, &replaced) - inside_pair;
    enum convert_status status =
        piece_end(out, capacity, UTF16_UNIT, made * UTF16_UNIT, total * UTF16_UNIT, length);
    return status == CONVERT_OK && replaced ? CONVERT_CHARACTER_REPLACED : status;
}

static enum convert_status widen_text(const struct fetch_plan *plan, struct span cell, void *out,
                                      size_t capacity, SQLLEN *length)
{
    (void)plan;
    size_t units = capacity / UTF16_UNIT;
    if (cell.size >= units)
        return widen_long_text(cell, out, capacity, length);
    bool replaced = false;
    size_t size = utf8_to_utf16(&cell, out, units, &replaced) * UTF16_UNIT;
    memset((char *)out + size, 0, UTF16_UNIT);
    *length = (SQLLEN)size;
    return replaced ? CONVERT_CHARACTER_REPLACED : CONVERT_OK;
}

/* `sent` bytes of the hexadecimal text have gone already. */
static enum convert_status piece_hex(const struct fetch_plan *plan, struct span cell, size_t sent,
                                     char *out, size_t capacity, SQLLEN *length)
{
    size_t unit = plan->unit;
    size_t total = 2 * cell.size * unit;
    if (plan->max_length > 0 && total > plan->max_length)
        total = plan->max_length - plan->max_length % (2 * unit);
    size_t left = total > sent ? total - sent : 0;
    size_t room = buffer_room(capacity, unit);
    size_t count = units_in(left < room ? left : room, unit);
    for (size_t done = 0; unit > 1 && done < count; done += HEX_RUN) {
        char digits[HEX_RUN];
        struct span run = {digits, count - done < HEX_RUN ? count - done : HEX_RUN};
        hex_write(digits, cell.data, sent / unit + done, run.size);
        ascii_to_wide(run, out + done * unit, unit);
    }
    if (unit == 1)
        hex_write(out, cell.data, sent, count);
    return piece_end(out, capacity, unit, count * unit, left, length);
}

static enum convert_status write_hex(const struct fetch_plan *plan, struct span cell, void *out,
                                     size_t capacity, SQLLEN *length)
{
    return piece_hex(plan, cell, 0, out, capacity, length);
}

/* Whether ODBC lets the text be cut after `kept` characters: only a fraction may be lost. */
static bool only_fraction_is_cut(struct span text, size_t kept)
{
    const char *point = memchr(text.data, '.', text.size);
    return point && (size_t)(point - text.data) <= kept && !memchr(text.data, 'e', text.size);
}

static inline enum convert_status scalar_deliver(const struct fetch_plan *plan, struct span text,
                                                 void *out, size_t capacity, SQLLEN *length)
{
    size_t unit = plan->unit;
    size_t characters = units_in(capacity, unit);
    if (text.size >= characters) {
        /* A buffer of no size is how applications ask for the length. */
        if (characters == 0) {
            *length = (SQLLEN)(text.size * unit);
            return CONVERT_TRUNCATED;
        }
        if (!only_fraction_is_cut(text, characters - 1))
            return CONVERT_NO_ROOM;
    }
    if (unit == 1)
        return copy_text(plan, text, out, capacity, length);
    size_t kept = text.size < characters ? text.size : characters - 1;
    enum convert_status status =
        piece_end(out, capacity, unit, kept * unit, text.size * unit, length);
    ascii_to_wide((struct span){text.data, kept}, out, unit);
    return status;
}

/* For a cell that is already the text of its number. */
static enum convert_status copy_scalar(const struct fetch_plan *plan, struct span cell, void *out,
                                       size_t capacity, SQLLEN *length)
{
    return scalar_deliver(plan, cell, out, capacity, length);
}

static enum convert_status write_scalar(const struct fetch_plan *plan, struct span cell, void *out,
                                        size_t capacity, SQLLEN *length)
{
    char room[VALUE_TEXT_SIZE];
    struct span text;
    enum convert_status status = cell_text(plan, cell, room, &text);
    return status == CONVERT_OK ? scalar_deliver(plan, text, out, capacity, length) : status;
}

/* Narrow, from a binary row, and straight into a buffer that any integer fits. */
static enum convert_status write_integer(const struct fetch_plan *plan, struct span cell, void *out,
                                         size_t capacity, SQLLEN *length)
{
    if (capacity <= MAX_INTEGER_DIGITS)
        return write_scalar(plan, cell, out, capacity, length);
    char *end = integer_write(out, cell_integer(plan, cell));
    *end = '\0';
    *length = end - (char *)out;
    return CONVERT_OK;
}

/* The server sends CHAR without its trailing spaces, so they are counted in the source. */
static enum convert_status text_pad(const struct fetch_plan *plan, struct span cell,
                                    struct buffer *storage, struct span *whole)
{
    struct buffer utf8 = {0};
    enum convert_status status =
        transcode(plan->recoder, cell, plan->from, charset_utf8, &utf8, &cell);
    size_t count = convert_failed(status) ? plan->width : utf8_count(cell);
    buffer_free(&utf8);
    if (whole->data != storage->data) {
        buffer_clear(storage);
        buffer_append_span(storage, *whole);
    }
    char space[UTF32_UNIT] = " ";
    if (plan->unit > 1)
        ascii_to_wide(span_of(" "), space, plan->unit);
    for (; count < plan->width; count++)
        buffer_append(storage, space, plan->unit);
    *whole = buffer_span(storage);
    return storage->failed ? CONVERT_NO_MEMORY : status;
}

/* For a column of bytes or bits. */
static bool gives_hex(const struct fetch_plan *plan)
{
    return plan->c_type->kind == KIND_TEXT && !plan->options.keys.behaviours.binary_as_raw_text;
}

/* For a number, a date or BIT(n), of which `room` takes the narrow form. */
static enum convert_status scalar_whole(const struct fetch_plan *plan, struct span cell, char *room,
                                        struct span *text)
{
    if (plan->kind != KIND_BITS)
        return cell_text(plan, cell, room, text);
    enum convert_status status = cell_bits(plan, cell, room, text);
    if (gives_hex(plan)) {
        hex_write(room + sizeof(uint64_t), text->data, 0, 2 * text->size);
        *text = (struct span){room + sizeof(uint64_t), 2 * text->size};
    }
    return status;
}

/* The whole value as the application gets it: the cell itself, or the contents of `storage`. */
static enum convert_status value_whole(const struct fetch_plan *plan, struct span cell,
                                       struct buffer *storage, struct span *whole)
{
    char room[VALUE_TEXT_SIZE];
    struct span source = cell;
    *whole = cell;
    enum convert_status status = CONVERT_OK;
    if (plan->kind != KIND_TEXT && plan->kind != KIND_BYTES)
        status = scalar_whole(plan, cell, room, &source);
    if (status == CONVERT_OK)
        status = transcode(plan->recoder, source, plan->from, plan->to, storage, whole);
    if (convert_failed(status))
        return status;
    if (whole->data != cell.data && whole->data == source.data) {
        buffer_clear(storage);
        buffer_append_span(storage, source);
        *whole = buffer_span(storage);
        return storage->failed ? CONVERT_NO_MEMORY : status;
    }
    if (plan->padded && plan->c_type->kind == KIND_TEXT) {
        enum convert_status padded = text_pad(plan, cell, storage, whole);
        status = padded == CONVERT_OK ? status : padded;
    }
    if (plan->max_length > 0 && whole->size > plan->max_length)
        whole->size =
            plan->c_type->kind == KIND_BYTES || (plan->kind == KIND_BYTES && !plan->c_type->is_wide)
                ? plan->max_length
                : transcode_prefix(plan->recoder, *whole, plan->to, plan->max_length);
    return status;
}

static enum convert_status copy_whole(const struct fetch_plan *plan, struct span cell, void *out,
                                      size_t capacity, SQLLEN *length)
{
    struct buffer own = {0};
    struct span whole;
    enum convert_status status =
        value_whole(plan, cell, plan->recoder ? &plan->recoder->scratch : &own, &whole);
    if (!convert_failed(status) &&
        piece_copy(whole, out, capacity, terminator_size(plan), length) != CONVERT_OK)
        status = CONVERT_TRUNCATED;
    buffer_free(&own);
    recoder_trim(plan->recoder);
    return status;
}

fetch_function *fetch_string_choose(const struct fetch_plan *plan)
{
    bool as_bytes = plan->c_type->kind == KIND_BYTES;
    if (plan->kind == KIND_BYTES && gives_hex(plan))
        return write_hex;
    if (plan->kind == KIND_TEXT || plan->kind == KIND_BYTES) {
        if (plan->max_length > 0 || plan->padded)
            return copy_whole;
        if (charsets_match(plan->from, plan->to))
            return as_bytes ? copy_bytes : copy_text;
        return plan->from->is_utf8 && plan->to == charset_wide ? widen_text : copy_whole;
    }
    if (as_bytes || plan->kind == KIND_BITS ||
        (plan->kind == KIND_TIME && plan->options.keys.time_as_text))
        return copy_whole;
    if (plan->zerofill || plan->wire_type == WIRE_TYPE_YEAR)
        return write_scalar;
    if (plan->kind == KIND_DECIMAL || (plan->kind == KIND_INTEGER && !plan->binary))
        return copy_scalar;
    return plan->kind == KIND_INTEGER && !plan->c_type->is_wide ? write_integer : write_scalar;
}

/* Finds where the first piece ended, which it had no place to note. */
static void widen_resume(struct fetch_progress *progress, struct span cell)
{
    uint16_t scratch[1024];
    struct span rest = cell;
    bool replaced = false;
    progress->inside_pair = false;
    for (size_t left = progress->sent / UTF16_UNIT; left > 0 && rest.size > 0;) {
        size_t room = left < COUNT_OF(scratch) ? left : COUNT_OF(scratch);
        left -= widen_piece(&rest, (char *)scratch, room, &progress->inside_pair, &replaced);
    }
    progress->source_offset = cell.size - rest.size;
    progress->replaced = replaced;
}

static enum convert_status widen_next(struct fetch_progress *progress, struct span cell, char *out,
                                      size_t capacity, SQLLEN *length)
{
    if (progress->stage == FETCH_BEGUN)
        widen_resume(progress, cell);
    struct span rest = {cell.data + progress->source_offset, cell.size - progress->source_offset};
    size_t made = widen_piece(&rest, out, buffer_room(capacity, UTF16_UNIT) / UTF16_UNIT,
                              &progress->inside_pair, &progress->replaced);
    progress->source_offset = cell.size - rest.size;
    return piece_end(out, capacity, UTF16_UNIT, made * UTF16_UNIT, progress->total - progress->sent,
                     length);
}

static enum convert_status piece_next(const struct fetch_plan *plan,
                                      struct fetch_progress *progress, struct span cell, char *out,
                                      size_t capacity, SQLLEN *length)
{
    if (plan->convert == widen_text)
        return widen_next(progress, cell, out, capacity, length);
    if (plan->convert == write_hex)
        return piece_hex(plan, cell, progress->sent, out, capacity, length);
    if (progress->stage == FETCH_BEGUN) {
        struct span whole;
        enum convert_status status = value_whole(plan, cell, &progress->recoded, &whole);
        if (convert_failed(status))
            return status;
        progress->total = whole.size;
        progress->in_cell = whole.data == cell.data;
        progress->replaced = status == CONVERT_CHARACTER_REPLACED;
    }
    const char *whole = progress->in_cell ? cell.data : buffer_span(&progress->recoded).data;
    size_t sent = progress->sent < progress->total ? progress->sent : progress->total;
    return piece_copy((struct span){whole + sent, progress->total - sent}, out, capacity,
                      terminator_size(plan), length);
}

__attribute__((noinline)) static enum convert_status
piece_continue(const struct fetch_plan *plan, struct fetch_progress *progress, struct span cell,
               const struct fetch_target *target)
{
    SQLLEN length = 0;
    enum convert_status status =
        piece_next(plan, progress, cell, target->data, target->capacity, &length);
    if (status == CONVERT_TRUNCATED) {
        progress->stage = FETCH_RESUMED;
        progress->sent += buffer_room(target->capacity, terminator_size(plan));
    } else if (status == CONVERT_OK) {
        progress->stage = FETCH_DONE;
        status = progress->replaced ? CONVERT_CHARACTER_REPLACED : CONVERT_OK;
        if (progress->recoded.capacity > LARGEST_KEPT_VALUE)
            buffer_free(&progress->recoded);
    }
    return fetch_finish(status, length, *target);
}

enum convert_status fetch_piece(const struct fetch_plan *plan, struct fetch_progress *progress,
                                struct span cell, const struct fetch_target *target)
{
    if (progress->stage != FETCH_UNREAD && progress->c_type == plan->format.type) {
        if (progress->stage == FETCH_DONE)
            return CONVERT_NO_DATA;
        if (progress->convert == plan->convert && progress->sent > 0)
            return piece_continue(plan, progress, cell, target);
    }

    SQLLEN length = 0;
    enum convert_status status =
        cell.data ? plan->convert(plan, cell, target->data, target->capacity, &length)
                  : CONVERT_NULL;
    status = fetch_finish(status, length, *target);
    progress->c_type = plan->format.type;
    progress->stage = convert_failed(status) ? FETCH_UNREAD : FETCH_DONE;
    if (status == CONVERT_TRUNCATED) {
        progress->stage = FETCH_BEGUN;
        progress->convert = plan->convert;
        progress->replaced = false;
        progress->sent = buffer_room(target->capacity, terminator_size(plan));
        progress->total = (size_t)length;
    }
    return status;
}

void fetch_progress_free(struct fetch_progress *progress)
{
    buffer_free(&progress->recoded);
    fetch_progress_restart(progress);
}
