/* What a failed link means for a request, over all of the inputs. */
#include "recovery/verdict.h"
#include "support/test.h"

enum {
    FLAG_COMBINATIONS = 1 << 6
};

static struct in_flight request_number(enum statement_kind kind, unsigned bits)
{
    return (struct in_flight){bits & 1, bits & 2, kind, bits & 4, bits & 8, bits & 16, bits & 32};
}

static void nothing_that_may_have_committed_is_redone_or_called_rolled_back(void **state)
{
    (void)state;
    for (int kind = STATEMENT_PLAIN_READ; kind <= STATEMENT_MAY_COMMIT; kind++) {
        for (unsigned bits = 0; bits < FLAG_COMBINATIONS; bits++) {
            struct in_flight request = request_number(kind, bits);
            bool ends_transaction = kind == STATEMENT_BEGIN || kind == STATEMENT_COMMIT;
            bool commits =
                kind == STATEMENT_MAY_COMMIT || (ends_transaction && request.in_transaction) ||
                (kind == STATEMENT_OTHER && request.autocommit && !request.in_transaction);
            bool could_write = request.sent && !request.own_work && !request.read_only;
            enum verdict verdict = verdict_of(request);
            assert_int_equal(verdict == VERDICT_WRITE_UNKNOWN || verdict == VERDICT_COMMIT_UNKNOWN,
                             commits && could_write);
        }
    }
}

static void the_first_write_of_a_transaction_is_redone_only_under_replay(void **state)
{
    (void)state;
    struct in_flight request = {.sent = true, .kind = STATEMENT_OTHER};
    assert_int_equal(verdict_of(request), VERDICT_ROLLED_BACK);
    request.replays = true;
    assert_int_equal(verdict_of(request), VERDICT_REDO);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_that_may_have_committed_is_redone_or_called_rolled_back),
        cmocka_unit_test(the_first_write_of_a_transaction_is_redone_only_under_replay),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
