/*
 * Free ports, without races between test programs. A port is held by a socket that is bound and
 * never listens: the kernel gives it to no one else, connections to it are refused, and a
 * listener that sets SO_REUSEADDR, as mysqld does, can come and go on it.
 */
#ifndef SUPPORT_PORT_H
#define SUPPORT_PORT_H

/* Held on every address until the program ends. By itself it stands for a host that is down. */
int port_reserve(void);

/* A close-on-exec, non-blocking socket that listens on a numeric loopback address. */
int port_listen(const char *address, int port);

/* A close-on-exec, blocking socket connected to a numeric loopback address, or -1. */
int port_connect(const char *address, int port);

#endif
