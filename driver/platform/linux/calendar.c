#include "platform/calendar.h"

#include <time.h>

static struct calendar_time now_by(struct tm *(*split)(const time_t *, struct tm *))
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    struct tm parts = {.tm_mday = 1};
    (void)split(&now.tv_sec, &parts);
    return (struct calendar_time){
        .year = parts.tm_year + 1900,
        .month = parts.tm_mon + 1,
        .day = parts.tm_mday,
        .hour = parts.tm_hour,
        .minute = parts.tm_min,
        .second = parts.tm_sec,
        .millisecond = (int)(now.tv_nsec / 1000000),
    };
}

struct calendar_time calendar_now_utc(void)
{
    return now_by(gmtime_r);
}

struct calendar_time calendar_now_local(void)
{
    return now_by(localtime_r);
}

long calendar_read_utc_offset(void)
{
    struct tm local = {0};
    tzset();
    (void)localtime_r(&(time_t){time(NULL)}, &local);
    return local.tm_gmtoff;
}
