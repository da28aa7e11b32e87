/* readWriteSplit=auto: which statements may go to a replica unasked, with no sign of the move. */
#ifndef TURNOUT_ROUTING_SPLIT_H
#define TURNOUT_ROUTING_SPLIT_H

#include "routing/routing.h"
#include "session/run.h"

bool split_takes(const struct routing *routing, const struct route_request *request);

/* Beside tracking_note_start and tracking_note_end. */
void split_note_start(struct routing *routing, const struct request *request);
void split_note_end(struct routing *routing, const struct run *run, bool succeeded);

/* On the source, for a statement that asks about the last one: leaves that one's traces there. */
enum link_status split_repeat_last_read(struct routing *routing);

#endif
