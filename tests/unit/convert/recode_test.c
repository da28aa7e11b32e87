/* Text between the encodings of a connection, and cells read in pieces. */
#include "convert/fetch.h"
#include "support/c_text.h"
#include "support/test.h"

#include <stdlib.h>

static struct recoder *recoder_open(const char *charset, const char *session)
{
    struct error error;
    struct recoder *recoder = recoder_create(charset, &error);
    assert_non_null(recoder);
    recoder_set_session(recoder, session, session);
    return recoder;
}

static void input_is_recoded_or_refused(void **state)
{
    (void)state;
    static const struct {
        const char *charset;
        const char *session;
        enum encoding from;
        const char *text;
        const char *sent; /* NULL when it is refused */
    } cases[] = {
        {NULL, "utf8mb4", ENCODING_NARROW, "\xFF\xE9", "\xFF\xE9"},
        {NULL, "gbk", ENCODING_NARROW, "\xBF\x5C", "\xBF\x5C"},
        {"latin1", "utf8mb4", ENCODING_NARROW, "\xE9\x80\x81", "é€\xC2\x81"},
        {"ISO-8859-15", "latin1", ENCODING_NARROW, "\xA4", "\x80"},
        {"sjis", "utf8mb4", ENCODING_NARROW, "\x95\x5C\\~", "表\\~"},
        {"gbk", "utf8mb4", ENCODING_NARROW, "\xBF", NULL},
        {"UTF-8", "sjis", ENCODING_NARROW, "表\\~", "\x95\x5C\\~"},
        {NULL, "latin1", ENCODING_UTF8, "é\xC2\x8D", "\xE9\x8D"},
        {NULL, "latin1", ENCODING_UTF8, "😀", NULL},
        {NULL, "keybcs2", ENCODING_UTF8, "plain", "plain"},
        {NULL, "keybcs2", ENCODING_UTF8, "é", NULL},
        {NULL, "from the future", ENCODING_UTF8, "é", NULL},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct recoder *recoder = recoder_open(cases[i].charset, cases[i].session);
        struct buffer storage = {0};
        struct span sent;
        enum convert_status status = recode_input(recoder, span_of(cases[i].text), cases[i].from,
                                                  ENCODING_CLIENT, &storage, &sent);
        assert_int_equal(convert_failed(status), !cases[i].sent);
        assert_true(!cases[i].sent || span_equals(sent, span_of(cases[i].sent)));
        buffer_free(&storage);
        recoder_free(recoder);
    }
}

static void a_charset_that_cannot_serve_is_refused_by_name(void **state)
{
    (void)state;
    static const char *const names[] = {"klingon", "UTF-16", "ucs2",
                                        "swe7",    "IBM037", "latin1//TRANSLIT"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct error error;
        assert_null(recoder_create(names[i], &error));
        assert_contains(error.message, "CHARSET");
        assert_contains(error.message, names[i]);
    }
}

static void output_is_cut_between_characters(void **state)
{
    (void)state;
    static const struct {
        const char *charset;
        enum encoding to;
        size_t capacity;
        const char *kept;
        size_t size;
    } cases[] = {
        {NULL, ENCODING_NARROW, 9, "a😀表", 8},
        {NULL, ENCODING_NARROW, 8, "a😀", 8},
        {NULL, ENCODING_NARROW, 5, "a", 8},
        {NULL, ENCODING_WIDE, 10, "a😀表", 8},
        {NULL, ENCODING_WIDE, 9, "a😀", 8},
        {NULL, ENCODING_WIDE, 6, "a", 8},
        {"sjis", ENCODING_NARROW, 5, "a?\x95\x5C", 4},
        {"sjis", ENCODING_NARROW, 4, "a?", 4},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct recoder *recoder = recoder_open(cases[i].charset, "utf8mb4");
        bool wide = cases[i].to == ENCODING_WIDE;
        union c_buffer kept;
        size_t kept_size = c_text_read(cases[i].kept, wide ? SQL_C_WCHAR : SQL_C_CHAR, &kept);
        char *out = must_allocate(cases[i].capacity);
        memset(out, 0xFF, cases[i].capacity);
        size_t size = 0;
        assert_int_equal(recode_output(recoder, span_of("a😀表"), ENCODING_UTF8, cases[i].to, out,
                                       cases[i].capacity, &size),
                         kept_size < cases[i].size ? CONVERT_TRUNCATED : CONVERT_OK);
        assert_memory_equal(out, &kept, kept_size + 1 + wide);
        assert_int_equal(size, cases[i].size);
        assert_int_equal(
            recode_output(recoder, span_of("a😀表"), ENCODING_UTF8, cases[i].to, NULL, 0, &size),
            CONVERT_OK);
        assert_int_equal(size, cases[i].size);
        free(out);
        recoder_free(recoder);
    }
}

/* Reads `cell` through buffers of seeded sizes, some too small to hold anything. */
static void assert_pieces(const struct fetch_plan *plan, struct span cell, struct span whole,
                          size_t terminator, uint64_t *seed)
{
    struct fetch_progress progress = {0};
    enum convert_status status = CONVERT_TRUNCATED;
    SQLLEN length = 0;
    for (size_t done = 0; status == CONVERT_TRUNCATED;) {
        size_t capacity = random_next(seed) % (random_next(seed) % 8 ? 12 : 5000);
        char *out = must_allocate(capacity + !capacity);
        status = fetch_piece(plan, &progress, cell,
                             &(struct fetch_target){out, capacity, &length, &length});
        assert_int_equal(length, whole.size - done);
        size_t room = capacity < terminator
                          ? 0
                          : capacity - terminator - (terminator == 2 ? capacity % 2 : 0);
        size_t size = room < (size_t)length ? room : (size_t)length;
        assert_int_equal(status, size < (size_t)length ? CONVERT_TRUNCATED : CONVERT_OK);
        assert_memory_equal(out, whole.data + done, size);
        if (capacity >= terminator)
            assert_memory_equal(out + size, "\0", terminator);
        done += size;
        free(out);
    }
    assert_int_equal(
        fetch_piece(plan, &progress, cell, &(struct fetch_target){&length, 8, NULL, NULL}),
        CONVERT_NO_DATA);
    fetch_progress_free(&progress);
}

static void pieces_of_any_size_join_to_the_value(void **state)
{
    (void)state;
    static const struct {
        const char *charset;
        uint16_t collation;
        SQLSMALLINT c_type;
        size_t terminator;
        const char *cell;
        const char *value;
        const char *encoding;
    } cases[] = {
        {NULL, WIRE_COLLATION_UTF8MB4, SQL_C_CHAR, 1, "a😀é表", "a😀é表", "UTF-8"},
        {NULL, WIRE_COLLATION_UTF8MB4, SQL_C_WCHAR, 2, "a😀😀é表", "a😀😀é表", "UTF-16LE"},
        {NULL, WIRE_COLLATION_UTF8MB4, SQL_C_BINARY, 0, "a😀", "a😀", "UTF-8"},
        {"gb18030", WIRE_COLLATION_UTF8MB4, SQL_C_CHAR, 1, "a😀表", "a😀表", "GB18030"},
        {"latin1", WIRE_COLLATION_UTF8MB4, SQL_C_CHAR, 1, "plain", "plain", "UTF-8"},
        {NULL, 8, SQL_C_WCHAR, 2, "\xE9\x80", "é€", "UTF-16LE"},
        {NULL, WIRE_COLLATION_BINARY, SQL_C_CHAR, 1, "\x01\xAB\xFF", "01ABFF", "UTF-8"},
        {NULL, WIRE_COLLATION_BINARY, SQL_C_WCHAR, 2, "\x01\xAB\xFF", "01ABFF", "UTF-16LE"},
    };
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char item[32];
        size_t item_size = c_text_recode(cases[i].encoding, "UTF-8", cases[i].value,
                                         strlen(cases[i].value), item, sizeof item);
        struct buffer cell = {0};
        struct buffer whole = {0};
        for (int copy = 0; copy < 500; copy++) {
            buffer_append_text(&cell, cases[i].cell);
            buffer_append(&whole, item, item_size);
        }
        struct wire_column column = {
            .type = WIRE_TYPE_BLOB, .length = UINT32_MAX, .collation = cases[i].collation};
        struct fetch_request request = {.options = &(struct convert_options){0},
                                        .recoder = recoder_open(cases[i].charset, "utf8mb4"),
                                        .format = c_format_of(cases[i].c_type)};
        struct fetch_plan plan;
        fetch_plan_make(&plan, &column, &request);
        for (int round = 0; round < 40; round++)
            assert_pieces(&plan, buffer_span(&cell), buffer_span(&whole), cases[i].terminator,
                          &seed);
        recoder_free(request.recoder);
        buffer_free(&cell);
        buffer_free(&whole);
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(input_is_recoded_or_refused),
        cmocka_unit_test(a_charset_that_cannot_serve_is_refused_by_name),
        cmocka_unit_test(output_is_cut_between_characters),
        cmocka_unit_test(pieces_of_any_size_join_to_the_value),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
