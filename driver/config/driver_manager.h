/* Which driver manager is calling. They differ in the size of SQLWCHAR, and in their files. */
#ifndef TURNOUT_CONFIG_DRIVER_MANAGER_H
#define TURNOUT_CONFIG_DRIVER_MANAGER_H

enum driver_manager {
    MANAGER_UNIXODBC, /* or none: a program that loads the driver itself */
    MANAGER_IODBC,
};

#endif
