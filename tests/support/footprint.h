/* What this process holds, for tests that nothing is left behind and that memory stays flat. */
#ifndef SUPPORT_FOOTPRINT_H
#define SUPPORT_FOOTPRINT_H

int footprint_descriptors(void);
int footprint_threads(void);

/* A figure of /proc/self/status: "VmRSS" is what is resident now, and "VmHWM" its peak. */
long footprint_kib(const char *name);

#endif
