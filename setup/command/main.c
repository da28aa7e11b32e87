#include "command/command.h"
#include "command/output.h"
#include "platform/clock.h"

#include <getopt.h>
#include <stdlib.h>

static const struct command {
    const char *name;
    const char *action;
    const char *usage;
    const char *summary;
    const char *options; /* those that apply, by their letters in long_options */
    int least_words, most_words;
    enum status (*run)(const struct arguments *arguments);
} commands[] = {
    {"check", NULL, "DSN|CONNECTION-STRING [--json] [--timeout SECONDS]",
     "Try every host at once, and say what is wrong", "jt", 1, 1, run_check},
    {"watch", NULL, "DSN|CONNECTION-STRING [--json] [--timeout SECONDS] [--interval SECONDS]",
     "The same, live, with each change as it happens", "jti", 1, 1, run_watch},
    {"dsn", "add", "NAME [KEY=VALUE...] [--url JDBC-URL] [--password|--no-password] [--system]",
     "Write a new DSN to odbc.ini; asks for the password on a terminal", "upns", 1, INT_MAX,
     run_dsn_add},
    {"dsn", "set", "NAME [KEY=VALUE...] [--password] [--system]",
     "Change keys of a DSN; KEY= removes one", "ps", 1, INT_MAX, run_dsn_set},
    {"dsn", "show", "NAME [--system]", "Print a DSN without its passwords", "s", 1, 1,
     run_dsn_show},
    {"dsn", "list", "[--system]", "List the DSNs", "s", 0, 0, run_dsn_list},
    {"dsn", "remove", "NAME [--system]", "Remove a DSN", "s", 1, 1, run_dsn_remove},
    {"hosts", "add", "FILE HOST", "Add a host to a hosts file", "", 2, 2, run_hosts_add},
    {"hosts", "remove", "FILE HOST", "Remove a host from it", "", 2, 2, run_hosts_remove},
    {"hosts", "promote", "FILE HOST", "Make a host its first, and its only source", "", 2, 2,
     run_hosts_promote},
    {"keys", NULL, "[WORD]", "Describe every key, or those that mention WORD", "", 0, 1, run_keys},
    {"driver", NULL, "", "Print the driver's entry, for: turnout driver | sudo odbcinst -i -d -r",
     "", 0, 0, run_driver},
};

static const struct option long_options[] = {
    {"json", no_argument, NULL, 'j'},           {"timeout", required_argument, NULL, 't'},
    {"interval", required_argument, NULL, 'i'}, {"url", required_argument, NULL, 'u'},
    {"password", no_argument, NULL, 'p'},       {"no-password", no_argument, NULL, 'n'},
    {"system", no_argument, NULL, 's'},         {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},        {0},
};

/* Of the commands called `name`, or of all if there is none. */
static void print_usage(FILE *to, const char *name)
{
    bool known = false;
    for (size_t i = 0; name && i < COUNT_OF(commands); i++)
        known |= strcmp(commands[i].name, name) == 0;
    (void)fputs("Usage:\n", to);
    for (const struct command *item = commands; item < commands + COUNT_OF(commands); item++) {
        if (!known || strcmp(item->name, name) == 0)
            (void)fprintf(to, "  turnout %s%s%s%s%s\n      %s\n", item->name,
                          item->action ? " " : "", item->action ? item->action : "",
                          item->usage[0] ? " " : "", item->usage, item->summary);
    }
    (void)fputs(
        "\nExit codes: 0 all is well, 1 warnings, 2 failure, 3 bad usage. More: man turnout\n", to);
}

static bool read_seconds(const char *text, int64_t *duration)
{
    char *end;
    double seconds = strtod(text, &end);
    if (*end || !(seconds >= 0.01 && seconds <= 86400))
        return false;
    *duration = (int64_t)(seconds * (double)SECOND);
    return true;
}

/* Notes the letter of each option in `given`. */
static bool read_options(int argc, char **argv, struct arguments *arguments, bool given[CHAR_MAX])
{
    opterr = 0; /* getopt would repeat --password=secret */
    for (int letter; (letter = getopt_long(argc, argv, "h", long_options, NULL)) != -1;) {
        if (letter == '?') {
            complain("An option is unknown, lacks its value, or takes none");
            return false;
        }
        if ((letter == 't' && !read_seconds(optarg, &arguments->timeout)) ||
            (letter == 'i' && !read_seconds(optarg, &arguments->interval))) {
            complain("--timeout and --interval accept seconds from 0.01 to 86400");
            return false;
        }
        if (letter == 'u')
            arguments->url = optarg;
        given[letter] = true;
    }
    arguments->json = given['j'];
    arguments->system = given['s'];
    arguments->password = given['p'];
    arguments->no_password = given['n'];
    arguments->words = argv + optind;
    arguments->count = argc - optind;
    return true;
}

/* Takes the command's own words off `arguments`; NULL unless the rest suits it. */
static const struct command *find_command(struct arguments *arguments, const bool given[CHAR_MAX])
{
    for (const struct command *item = commands; item < commands + COUNT_OF(commands); item++) {
        int own = item->action ? 2 : 1;
        if (arguments->count < own || strcmp(arguments->words[0], item->name) != 0 ||
            (item->action && strcmp(arguments->words[1], item->action) != 0))
            continue;
        for (const struct option *option = long_options; option->name; option++) {
            if (given[option->val] && !strchr(item->options, option->val)) {
                complain("--%s does not apply here", option->name);
                return NULL;
            }
        }
        arguments->words += own;
        arguments->count -= own;
        bool fits = arguments->count >= item->least_words && arguments->count <= item->most_words;
        return fits ? item : NULL;
    }
    return NULL;
}

static enum status run(int argc, char **argv)
{
    struct arguments arguments = {.timeout = 5 * SECOND, .interval = SECOND};
    bool given[CHAR_MAX] = {0};
    bool ok = read_options(argc, argv, &arguments, given);
    const char *name = arguments.count > 0 ? arguments.words[0] : NULL;
    bool help = name && strcmp(name, "help") == 0;
    if (ok && (given['h'] || help)) {
        print_usage(stdout, help && arguments.count > 1 ? arguments.words[1] : name);
        return STATUS_OK;
    }
    if (ok && given['V']) {
        puts("turnout " TURNOUT_VERSION);
        return STATUS_OK;
    }
    const struct command *command = ok ? find_command(&arguments, given) : NULL;
    if (command)
        return command->run(&arguments);
    print_usage(stderr, name);
    return STATUS_USAGE;
}

int main(int argc, char **argv)
{
    enum status status = run(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout))
        status = complain("Cannot write the output");
    return (int)status;
}
