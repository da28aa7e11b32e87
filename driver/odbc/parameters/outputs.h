/* Gives the application a procedure's OUT and INOUT values, or a function's return value. */
#ifndef TURNOUT_ODBC_PARAMETERS_OUTPUTS_H
#define TURNOUT_ODBC_PARAMETERS_OUTPUTS_H

#include "cluster/reply.h"
#include "odbc/parameters/parameters.h"

/* Into `row` of the bound arrays, at the bind offset that the execution began with. */
bool outputs_write(const struct parameters *parameters, size_t row, ptrdiff_t bind_offset,
                   struct cluster_reply *reply, struct call *call);

#endif
