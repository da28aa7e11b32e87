/* A running hash of what a statement answered, to tell whether a second run answers the same. */
#ifndef TURNOUT_SESSION_TRANSCRIPT_H
#define TURNOUT_SESSION_TRANSCRIPT_H

#include "base/span.h"
#include "wire/ok.h"

struct transcript;

struct transcript_sum {
    unsigned char bytes[32];
};

/* NULL when memory runs out. */
struct transcript *transcript_create(void);
void transcript_free(struct transcript *transcript);

/* These take NULL, and then do nothing. */
void transcript_add_row(struct transcript *transcript, struct span row);
void transcript_add_end(struct transcript *transcript, const struct wire_ok *ok);
void transcript_add_error(struct transcript *transcript, int32_t number);

/* Of all that has been added so far. False if the hash could not be computed. */
bool transcript_sum(const struct transcript *transcript, struct transcript_sum *sum);
bool transcript_matches(const struct transcript *transcript, const struct transcript_sum *sum);

#endif
