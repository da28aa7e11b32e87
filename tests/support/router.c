#include "support/router.h"

#include "support/certificates.h"
#include "support/port.h"
#include "support/sandbox.h"
#include "support/wait.h"

#include <stdlib.h>
#include <unistd.h>

static const char *program(void)
{
    static char path[PATH_MAX];
    must_print(path, sizeof path, "%s/bin/mysqlrouter", installation()->base);
    return path;
}

const char *router_obstacle(void)
{
    if (installation()->is_mariadb || installation()->version < 90000)
        return "the tests of MySQL Router need MySQL 9";
    return access(program(), X_OK) == 0 ? NULL : "there is no mysqlrouter beside this server";
}

/* Debian keeps the plugins one folder deeper than Oracle does. */
static char *plugin_folder(void)
{
    char *folder = must_format("%s/lib/mysqlrouter/plugin", installation()->base);
    if (access(folder, F_OK) == 0)
        return folder;
    free(folder);
    return must_format("%s/lib/mysqlrouter", installation()->base);
}

/* Returns the file's path. */
static char *settings_write(const char *name, int port, const struct server *server,
                            struct router_options options)
{
    struct certificate certificate = certificate_make(name, NULL, "IP:127.0.0.1");
    char *plugins = plugin_folder();
    char *text = must_format("[DEFAULT]\nplugin_folder = %s\nruntime_folder = %s\n"
                             "data_folder = %s\nlogging_folder =\n"
                             "[io]\nthreads = 1\n"
                             "[connection_pool]\nmax_idle_server_connections = %d\n"
                             "[routing]\nbind_address = 127.0.0.1\nbind_port = %d\n"
                             "destinations = %s%s%s\nrouting_strategy = round-robin\n"
                             "protocol = classic\nmax_connect_errors = 1000000\n"
                             "connect_retry_timeout = 0.2\n"
                             "client_ssl_mode = PREFERRED\nserver_ssl_mode = REQUIRED\n"
                             "client_ssl_cert = %s\nclient_ssl_key = %s\n"
                             "connection_sharing = %d\nconnection_sharing_delay = 0\n",
                             plugins, sandbox_folder(), sandbox_folder(),
                             options.shares_connections ? 64 : 0, port, server->host,
                             options.second ? "," : "", options.second ? options.second->host : "",
                             certificate.file, certificate.key_file, options.shares_connections);
    char *path = sandbox_write(name, "w", text);
    free(text);
    free(plugins);
    certificate_free(&certificate);
    return path;
}

static bool is_listening(const struct router *router, const char *log)
{
    if (process_has_ended(router->pid))
        support_fail_with_log("starting mysqlrouter", log);
    int link = port_connect("127.0.0.1", router->port);
    return link >= 0 && close(link) == 0;
}

struct router *router_start(const struct server *server, struct router_options options)
{
    if (router_obstacle())
        support_fail("%s", router_obstacle());
    struct router *router = must_allocate(sizeof *router);
    router->port = port_reserve();
    must_print(router->host, sizeof router->host, "127.0.0.1:%d", router->port);
    char name[32];
    must_print(name, sizeof name, "router%d", router->port);
    char *settings = settings_write(name, router->port, server, options);
    char log[PATH_MAX];
    must_print(log, sizeof log, "%s.log", settings);
    router->pid = process_start((const char *[]){program(), "--config", settings, NULL}, log);
    free(settings);
    wait_until(is_listening(router, log));
    return router;
}

void router_destroy(struct router *router)
{
    if (router)
        process_kill(router->pid);
    free(router);
}
