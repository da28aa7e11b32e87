/* Tells the driver managers apart, since they differ in the size of SQLWCHAR and do not say so. */
#ifndef TURNOUT_API_CALLER_H
#define TURNOUT_API_CALLER_H

#include "config/driver_manager.h"

/* The manager whose code is at `address`. */
enum driver_manager manager_at(const void *address);

#endif
