/*
 * The keys that say how to open a link, and all that link/ sees of a config. A link borrows their
 * text, which must outlive it; NULL means not set.
 */
#ifndef TURNOUT_CONFIG_LINK_OPTIONS_H
#define TURNOUT_CONFIG_LINK_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

enum {
    LINK_MAX_PASSWORDS = 3
};

enum link_tls_mode {
    LINK_TLS_DISABLED,
    LINK_TLS_PREFERRED,
    LINK_TLS_REQUIRED,
    LINK_TLS_VERIFY_CA,
    LINK_TLS_VERIFY_IDENTITY,
};

struct link_tls_options {
    enum link_tls_mode mode;
    bool allows_proof; /* see link/proof.h */
    const char *ca_file;
    bool ca_may_be_own; /* the file may hold the server's certificate without its CA */
    const char *ca_folder;
    const char *certificate_file;
    const char *key_file;
    const char *key_password;
    const char *crl_file;
    const char *crl_folder;
    const char *ciphers;
    const char *versions;    /* as the DSN gave them */
    const char *fingerprint; /* likewise */
    bool forgoes_ticket;     /* since the server has just failed a link that offered one */
};

struct link_options {
    const char *user;
    const char *password;
    const char *later_passwords[LINK_MAX_PASSWORDS - 1]; /* for further factors, or prompts */
    const char *database;                                /* no key: set for each link */
    const char *attributes; /* connection attributes, as the DSN gave them */
    struct link_tls_options tls;

    const char *default_auth;
    const char *allowed_auth; /* with commas; NULL allows all */
    const char *server_key_file;
    bool fetch_server_key;
    bool allow_cleartext;
    bool allow_expired_password;

    bool allow_local_files; /* the one that the statement names */
    const char *local_files_folder;

    bool compress;
    bool found_rows;
    bool ignore_space;
    bool interactive;
    bool multi_statements;
};

/* From 0; NULL for one that was not given. */
static inline const char *link_password(const struct link_options *options, size_t index)
{
    if (index == 0)
        return options->password;
    return index < LINK_MAX_PASSWORDS ? options->later_passwords[index - 1] : NULL;
}

#endif
