/* The corners of platform/ that no test through the driver reaches. */
#include "base/buffer.h"
#include "platform/file.h"
#include "platform/folder.h"
#include "support/sandbox.h"
#include "support/test.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

static void the_root_admits_any_file_and_a_missing_folder_none(void **state)
{
    (void)state;
    char *path = sandbox_write("rows", "w", "1");
    char *missing = must_format("%s/missing", sandbox_folder());
    struct file file;
    int cause = 0;
    assert_int_equal(file_open_beneath(&file, missing, path, &cause), BENEATH_NO_FOLDER);
    assert_int_equal(file_open_beneath(&file, "/", missing, &cause), BENEATH_FAILED);
    assert_int_equal(cause, ENOENT);
    assert_false(file.is_open);

    assert_int_equal(file_open_beneath(&file, "/", path, &cause), BENEATH_OPENED);
    char text[2];
    size_t size;
    assert_int_equal(file_read(&file, text, sizeof text, &size), 0);
    assert_true(size == 1 && text[0] == '1');
    file_close(&file);
    free(missing);
    free(path);
}

static void a_read_that_meets_the_end_fails(void **state)
{
    (void)state;
    struct file file;
    char text[3];
    assert_int_equal(file_open_temporary(&file), 0);
    assert_int_equal(file_write_at(&file, 0, "abcd", 4), 0);
    assert_int_equal(file_read_at(&file, 1, text, sizeof text), 0);
    assert_memory_equal(text, "bcd", sizeof text);
    assert_int_equal(file_read_at(&file, 2, text, sizeof text), EIO);
    file_close(&file);
}

static bool note_until_b(void *names, const char *path, const char *name)
{
    assert_true(file_is_readable(path));
    buffer_append_format(names, "%s ", name);
    return strcmp(name, "b") != 0;
}

static void a_folder_is_visited_in_order_until_a_visit_fails(void **state)
{
    (void)state;
    char *folder = must_format("%s/list", sandbox_folder());
    struct buffer names = {0};
    assert_true(folder_visit(folder, note_until_b, &names));
    assert_int_equal(mkdir(folder, 0700), 0);
    static const char *const files[] = {"list/b", "list/Z", "list/c", "list/a"};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        free(sandbox_write(files[i], "w", ""));
    assert_false(folder_visit(folder, note_until_b, &names));
    assert_string_equal(buffer_text(&names), ". .. Z a b ");
    buffer_free(&names);
    free(folder);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_root_admits_any_file_and_a_missing_folder_none),
        cmocka_unit_test(a_read_that_meets_the_end_fails),
        cmocka_unit_test(a_folder_is_visited_in_order_until_a_visit_fails),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
