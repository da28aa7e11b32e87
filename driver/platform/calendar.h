/* The date and the time of day. They can jump, so deadlines use platform/clock.h. */
#ifndef TURNOUT_PLATFORM_CALENDAR_H
#define TURNOUT_PLATFORM_CALENDAR_H

struct calendar_time {
    int year;
    int month; /* from 1, as is the day */
    int day;
    int hour;
    int minute;
    int second;
    int millisecond;
};

struct calendar_time calendar_now_utc(void);
struct calendar_time calendar_now_local(void);

/* The seconds by which local time is now ahead of UTC. Reads the process's zone afresh. */
long calendar_read_utc_offset(void);

#endif
