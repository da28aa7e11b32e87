#include "link/tls_cache.h"

#include "platform/clock.h"
#include "platform/file.h"
#include "platform/folder.h"
#include "platform/fork.h"
#include "platform/mutex.h"
#include "platform/user.h"

#define RESUMING_PAUSE (60 * SECOND)

enum {
    MAX_CONTEXTS = 16,
    MAX_SESSIONS = 128,
};

struct entry {
    struct tls_key key;
    void *value;
    uint64_t last_use;    /* 0 for a free entry */
    int64_t paused_until; /* it takes no value before then */
};

static struct mutex lock;
static struct entry contexts[MAX_CONTEXTS];
static struct entry sessions[MAX_SESSIONS];
static uint64_t use_count;

static void cache_lock(void)
{
    mutex_lock(&lock);
}

static void cache_unlock(void)
{
    mutex_unlock(&lock);
}

static void guard_forks(void)
{
    fork_add_hooks(cache_lock, cache_unlock, cache_unlock);
}

static void key_add(struct tls_key *key, const void *data, size_t size)
{
    digest_sha256((struct span){key->digest, sizeof key->digest}, (struct span){data, size},
                  key->digest);
}

static void key_add_text(struct tls_key *key, const char *text)
{
    key_add(key, text, text ? strlen(text) + 1 : 0);
}

static void key_add_file(struct tls_key *key, const char *path)
{
    key_add_text(key, path);
    if (!path)
        return;
    struct file_stamp stamp = file_stamp_of(path);
    key_add(key, &stamp, sizeof stamp);
}

static bool key_add_entry(void *key, const char *path, const char *name)
{
    if (name[0] != '.')
        key_add_file(key, path);
    return true;
}

/* A folder's own times miss a file that is rewritten in place, as CRLs often are. */
static void key_add_folder(struct tls_key *key, const char *path)
{
    key_add_text(key, path);
    if (path)
        folder_visit(path, key_add_entry, key);
}

static void key_add_system_store(struct tls_key *key)
{
    const char *file = user_trusted_variable(X509_get_default_cert_file_env());
    const char *folder = user_trusted_variable(X509_get_default_cert_dir_env());
    key_add_file(key, file ? file : X509_get_default_cert_file());
    key_add_file(key, folder ? folder : X509_get_default_cert_dir());
}

static struct tls_key context_key(const struct link_tls_options *options)
{
    struct tls_key key = {{(char)tls_verifies(options), (char)options->ca_may_be_own}};
    key_add_text(&key, options->versions);
    key_add_text(&key, options->ciphers);
    key_add_text(&key, options->key_password);
    key_add_file(&key, options->certificate_file);
    key_add_file(&key, options->key_file);
    if (!tls_verifies(options))
        return key;
    key_add_file(&key, options->ca_file);
    key_add_file(&key, options->crl_file);
    key_add_folder(&key, options->ca_folder);
    key_add_folder(&key, options->crl_folder);
    if (!options->ca_file && !options->ca_folder)
        key_add_system_store(&key);
    return key;
}

static struct entry *entry_find(struct entry *entries, size_t count, const struct tls_key *key)
{
    for (size_t i = 0; i < count; i++) {
        if (entries[i].last_use && memcmp(&entries[i].key, key, sizeof *key) == 0) {
            entries[i].last_use = ++use_count;
            return &entries[i];
        }
    }
    return NULL;
}

/* Returns the value that made way, or that was not taken, for the caller to free. */
static void *entry_put(struct entry *entries, size_t count, struct entry fresh)
{
    cache_lock();
    struct entry *entry = entry_find(entries, count, &fresh.key);
    if (entry && entry->paused_until > clock_now()) {
        cache_unlock();
        return fresh.value;
    }
    if (!entry) {
        entry = entries;
        for (size_t i = 1; i < count; i++)
            entry = entries[i].last_use < entry->last_use ? &entries[i] : entry;
    }
    void *old = entry->value;
    fresh.last_use = fresh.value || fresh.paused_until ? ++use_count : 0;
    *entry = fresh;
    cache_unlock();
    return old;
}

static SSL_CTX *context_get(const struct link_tls_options *options, const struct tls_key *key,
                            struct error *error)
{
    cache_lock();
    const struct entry *entry = entry_find(contexts, MAX_CONTEXTS, key);
    SSL_CTX *context = entry && SSL_CTX_up_ref(entry->value) ? entry->value : NULL;
    cache_unlock();
    if (context)
        return context;

    context = tls_context_create(options, error);
    if (context && SSL_CTX_up_ref(context))
        SSL_CTX_free(entry_put(contexts, MAX_CONTEXTS, (struct entry){*key, .value = context}));
    return context;
}

/* OpenSSL writes to the sessions that it is given, so each link has a copy. */
static void session_resume(SSL *connection, const struct tls_key *key)
{
    cache_lock();
    const struct entry *entry = entry_find(sessions, MAX_SESSIONS, key);
    SSL_SESSION *session = entry && entry->value ? SSL_SESSION_dup(entry->value) : NULL;
    cache_unlock();
    if (session)
        SSL_set_session(connection, session);
    SSL_SESSION_free(session);
}

SSL *tls_cache_open(const struct link_tls_options *options, const char *host,
                    const struct address *address, bool may_await_proof, struct tls_key *key,
                    struct error *error)
{
    static struct once once;
    once_run(&once, guard_forks);

    *key = context_key(options);
    SSL_CTX *context = context_get(options, key, error);
    if (!context)
        return NULL;
    SSL *connection = SSL_new(context);
    SSL_CTX_free(context);
    if (!connection) {
        error_set(error, "HY001", "Cannot set up TLS: %s", tls_take_reason());
        return NULL;
    }

    /* Resuming skips verification, so a session serves only the checks that it once passed. */
    key_add(key, &options->mode, sizeof options->mode);
    key_add(key, &may_await_proof, sizeof may_await_proof);
    key_add_text(key, host);
    key_add(key, address->room, address->size);
    if (!options->forgoes_ticket)
        session_resume(connection, key);
    return connection;
}

void tls_cache_keep_session(const struct tls_key *key, const SSL *connection)
{
    SSL_SESSION *session = connection ? SSL_get_session(connection) : NULL;
    session = session && SSL_SESSION_is_resumable(session) ? SSL_SESSION_dup(session) : NULL;
    SSL_SESSION_free(entry_put(sessions, MAX_SESSIONS, (struct entry){*key, .value = session}));
}

void tls_cache_pause_resuming(const struct tls_key *key)
{
    struct entry pause = {*key, .paused_until = clock_deadline(RESUMING_PAUSE)};
    SSL_SESSION_free(entry_put(sessions, MAX_SESSIONS, pause));
}
