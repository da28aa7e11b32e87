/*
 * A login plugin for MySQL 8 and 9, which take none of their own free ones as a second factor with
 * a password. `IDENTIFIED WITH factor AS 'text'` admits a client that sends that text in clear.
 * The server's packages have no headers, so the layouts that it expects are spelt out here.
 */
#include <stddef.h>
#include <string.h>

enum {
    PLUGIN_INTERFACE = 0x010B,
    LOGIN_INTERFACE = 0x0201,
    LOGIN_PLUGIN = 7,
    ADMITTED = -1,
    WRONG_PASSWORD = 1,
};

struct channel {
    int (*receive)(struct channel *channel, char **packet);
};

struct account {
    const char *user;
    unsigned user_size;
    const char *secret;
    unsigned long secret_size;
};

static int judge(struct channel *channel, const struct account *account)
{
    char *given = NULL;
    int size = channel->receive(channel, &given);
    return size > 0 && (size_t)size == account->secret_size + 1 &&
                   memcmp(given, account->secret, account->secret_size) == 0
               ? ADMITTED
               : WRONG_PASSWORD;
}

/* For the steps that make, check and salt a stored password, which this plugin takes as it is. */
static int agree(void)
{
    return 0;
}

static const struct {
    int interface;
    const char *client_method;
    int (*judge)(struct channel *channel, const struct account *account);
    int (*storage_steps[3])(void);
    unsigned long flags;
    void *compare;
} method = {LOGIN_INTERFACE, "mysql_clear_password", judge, .storage_steps = {agree, agree, agree}};

struct declaration {
    int kind;
    const void *method;
    const char *name;
    const char *author;
    const char *description;
    int licence;
    void *hooks[3];
    unsigned version;
    void *unused[4];
};

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the server's names */
int _mysql_plugin_interface_version_ = PLUGIN_INTERFACE;
int _mysql_sizeof_struct_st_plugin_ = sizeof(struct declaration);
struct declaration _mysql_plugin_declarations_[2] = {
    {LOGIN_PLUGIN, &method, "factor", "Turnout", "A further factor, for tests", .version = 1}};
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
