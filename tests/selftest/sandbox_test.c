/* No server and no file outlives a test program, even one that is killed. */
#include "support/port.h"
#include "support/server.h"
#include "support/test.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static void a_killed_program_leaves_no_server_and_no_folder(void **state)
{
    (void)state;
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    pid_t program = fork();
    if (program == 0) {
        support_on_failure(NULL);
        struct server *frozen = server_start(NULL);
        server_freeze(frozen);
        if (write(ends[1], frozen, sizeof *frozen) == sizeof *frozen)
            pause();
        _exit(1);
    }
    close(ends[1]);
    struct server server;
    assert_int_equal(read(ends[0], &server, sizeof server), sizeof server);
    close(ends[0]);
    int link = port_connect(server.address, server.port);
    assert_int_not_equal(link, -1);
    assert_int_equal(access(server.folder, F_OK), 0);

    kill(program, SIGKILL);
    waitpid(program, NULL, 0);
    wait_until(access(server.folder, F_OK) != 0);
    assert_true(read(link, &(char){0}, 1) <= 0);
    close(link);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_killed_program_leaves_no_server_and_no_folder),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
