#include "support/scripted_server.h"

#include "support/port.h"
#include "support/sandbox.h"
#include "support/server.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    TCP,
    UNIX
};

static void answer(struct scripted_session *session, struct span request)
{
    switch ((uint8_t)request.data[0]) {
    case WIRE_COMMAND_QUIT:
        session->server->goodbyes++;
        session->ended = true;
        break;
    case WIRE_COMMAND_QUERY:
        scripted_answer_query(session, request.data + 1);
        break;
    case WIRE_COMMAND_PREPARE:
        scripted_send_error(session, 1295, "HY000",
                            "This command is not supported in the prepared statement protocol yet");
        break;
    case WIRE_COMMAND_CLOSE_STATEMENT:
        break;
    default:
        scripted_send_ok(session);
    }
}

static void *session_main(void *argument)
{
    struct scripted_session *session = argument;
    scripted_script *script = session->server->options.on_command;
    bool is_in = scripted_log_in(session);
    for (struct span request; is_in && (request = scripted_receive(session)).size > 0;) {
        if (!script || !script(session, request))
            answer(session, request);
    }
    shutdown(session->descriptor, SHUT_RDWR);
    return NULL;
}

static void session_start(struct scripted_server *server, int descriptor, bool is_unix_socket)
{
    if (server->session_count == SCRIPTED_MAX_SESSIONS)
        support_fail("a scripted server takes %d connections", SCRIPTED_MAX_SESSIONS);
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    struct scripted_session *session = must_allocate(sizeof *session);
    *session = (struct scripted_session){.server = server,
                                         .descriptor = descriptor,
                                         .is_unix_socket = is_unix_socket,
                                         .autocommit = true,
                                         .isolation = "REPEATABLE-READ"};
    server->sessions[server->session_count++] = session;
    if (pthread_create(&session->thread, NULL, session_main, session) != 0)
        support_fail("cannot start a thread");
}

static void *acceptor_main(void *argument)
{
    struct scripted_server *server = argument;
    /* Sessions inherit this. The process's own SIGPIPE must stay fatal, to show the driver's. */
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    for (;;) {
        struct pollfd watched[] = {{server->listeners[TCP], POLLIN, 0},
                                   {server->listeners[UNIX], POLLIN, 0}};
        poll(watched, COUNT_OF(watched), -1);
        if (watched[TCP].revents & POLLHUP)
            return NULL;
        for (size_t i = 0; i < COUNT_OF(watched); i++) {
            int descriptor = accept4(watched[i].fd, NULL, NULL, SOCK_CLOEXEC);
            if (descriptor >= 0)
                session_start(server, descriptor, i == UNIX);
        }
    }
}

static int listen_at_path(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    must_print(address.sun_path, sizeof address.sun_path, "%s", path);
    int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0 || bind(listener, (struct sockaddr *)&address, sizeof address) != 0 ||
        listen(listener, SOMAXCONN) != 0)
        support_fail("cannot listen at %s", path);
    return listener;
}

static SSL_CTX *tls_set_up(const struct scripted_options *options)
{
    SSL_CTX *context = SSL_CTX_new(TLS_server_method());
    SSL_CTX_set_security_level(context, 0);
    if (!SSL_CTX_set_min_proto_version(context, TLS1_VERSION) ||
        !SSL_CTX_set_max_proto_version(context, options->highest_tls) ||
        !SSL_CTX_use_certificate(context, options->certificate->x509) ||
        !SSL_CTX_use_PrivateKey(context, options->certificate->key))
        support_fail("cannot set up TLS with %s", options->certificate->file);
    return context;
}

struct scripted_server *scripted_start(struct scripted_options options)
{
    struct scripted_server *server = must_allocate(sizeof *server);
    options.version = options.version ? options.version : "8.4.3";
    server->options = options;
    server->port = port_reserve();
    must_print(server->host, sizeof server->host, "127.0.0.1:%d", server->port);
    must_print(server->socket, sizeof server->socket, "%s/%d.sock", sandbox_folder(), server->port);
    server->tls = options.certificate ? tls_set_up(&options) : NULL;
    server->listeners[TCP] = port_listen("127.0.0.1", server->port);
    server->listeners[UNIX] = listen_at_path(server->socket);
    if (pthread_create(&server->acceptor, NULL, acceptor_main, server) != 0)
        support_fail("cannot start a thread");
    return server;
}

void scripted_destroy(struct scripted_server *server)
{
    shutdown(server->listeners[TCP], SHUT_RDWR);
    pthread_join(server->acceptor, NULL);
    close(server->listeners[TCP]);
    close(server->listeners[UNIX]);
    for (size_t i = 0; i < server->session_count; i++) {
        struct scripted_session *session = server->sessions[i];
        shutdown(session->descriptor, SHUT_RDWR);
        pthread_join(session->thread, NULL);
        SSL_free(session->tls);
        close(session->descriptor);
        buffer_free(&session->request);
        free(session);
    }
    SSL_CTX_free(server->tls);
    free(server);
}
