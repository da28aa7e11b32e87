/* What the clients do: transfers between accounts, numbered inserts, and reads that check both. */
#ifndef CAMPAIGN_WORKLOAD_H
#define CAMPAIGN_WORKLOAD_H

/* A thread's function, given its struct client. Returns, disconnected, once `must_stop` is set. */
void *workload_run(void *argument);

#endif
