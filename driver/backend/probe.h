/* Telling a slow statement from a silent host, by logging in over a second link. */
#ifndef TURNOUT_BACKEND_PROBE_H
#define TURNOUT_BACKEND_PROBE_H

#include "backend/backend.h"
#include "base/call.h"

/*
 * For each tick of a wait: false, with `why` set, once the host has failed. Connections that wait
 * on the same address share one probe and its answer.
 */
bool probe_check_host(struct backend *backend, struct call *call, int64_t silent_since,
                      struct error *why);

/*
 * Before a command: if another connection has found the host silent, a short ping decides, so that
 * no write is sent to a host that will never say what became of it. `usual` is the link's waiter.
 */
void probe_if_reported_silent(struct backend *backend, struct waiter *usual);

#endif
