/* Telling a slow statement from a silent host, by logging in over a second link. */
#ifndef TURNOUT_BACKEND_PROBE_H
#define TURNOUT_BACKEND_PROBE_H

#include "backend/wait_limits.h"

/*
 * For each tick of a wait: false, with `why` set, once the host has failed. Connections that wait
 * on the same address share one probe and its answer.
 */
bool probe_trusts_host(struct watch *watch, int64_t silent_since, struct error *why);

/*
 * Before a command: if another connection has found the lane's host silent, a short ping decides,
 * so that no write is sent to a host that will never say what became of it.
 */
enum link_status probe_if_reported_silent(struct lane *lane, struct watch *watch);

#endif
