/*
 * What the key `compatibility` switches: each place where MySQL's and MariaDB's drivers differ from
 * Turnout in a way that programs come to rely on. Code tests a field here, never the key.
 */
#ifndef TURNOUT_CONFIG_BEHAVIOURS_H
#define TURNOUT_CONFIG_BEHAVIOURS_H

#include <stdbool.h>

enum compatibility {
    COMPATIBILITY_TURNOUT,
    COMPATIBILITY_VENDORS,
};

/* All are false by default. */
struct behaviours {
    /* Calls. */
    bool no_rows_is_success;       /* an UPDATE or DELETE that finds no row is not SQL_NO_DATA */
    bool quiet_write_warnings;     /* a write with a server warning gives SQL_SUCCESS, not 01000 */
    bool disconnect_rolls_back;    /* SQLDisconnect in a transaction that wrote is not 25000 */
    bool counts_large_results;     /* SQLRowCount reads a result of any size, unless streaming */
    bool out_parameters_as_result; /* they also come as one row, after a procedure's results */
    bool scrolls_without_key;      /* the dynamic cursor's attributes claim scrolling anyway */
    bool default_cursor_scrolls;   /* it keeps the rows that it has passed, unless streaming */
    bool empty_name_matches_all;   /* "" as a pattern for tables or procedures is "%" */

    /* Values. */
    bool binary_as_raw_text;       /* binary to and from SQL_C_CHAR is the bytes, not hex */
    bool session_in_charset;       /* the session is in CHARSET's encoding, not in UTF-8 */
    bool numeric_scale_from_apd;   /* SQL_C_NUMERIC has the APD's scale, not the struct's */
    bool type_keeps_scale;         /* setting an ARD's type keeps a scale set before */
    bool text_ends_with_buffer;    /* text with no indicator or NUL stops at BufferLength */
    bool auto_increment_nullable;  /* such a column is described as nullable */
    bool plain_type_names;         /* a result's type is called integer, not INT UNSIGNED */
    bool integers_described_wider; /* unsigned ones and TINYINT, as the next wider signed type */

    /* Keys and hosts. */
    bool last_key_wins;          /* of a key that a connection string gives twice */
    bool url_sets_session;       /* autocommit, transactionIsolation, timezone and the like apply */
    bool socket_serves_loopback; /* SOCKET is used for 127.0.0.1 too, not for localhost alone */
    bool any_host_takes_writes;  /* several hosts and no haMode are sequential, not failover */
    bool one_host_one_pass;      /* a lone dead host with no haMode is tried once */
};

struct behaviours behaviours_of(enum compatibility compatibility);

#endif
