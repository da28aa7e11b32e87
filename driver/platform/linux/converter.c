/* A converter is an iconv_t. */
#include "platform/converter.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>

int converter_open(struct converter **converter, const char *from, const char *to)
{
    iconv_t opened = iconv_open(to, from);
    if ((intptr_t)opened == -1)
        return errno;
    *converter = opened;
    return 0;
}

void converter_close(struct converter *converter)
{
    if (converter)
        (void)iconv_close(converter);
}

void converter_reset(struct converter *converter)
{
    (void)iconv(converter, NULL, NULL, NULL, NULL);
}

bool converter_step(struct converter *converter, const char **text, size_t *size, char **out,
                    size_t *room)
{
    return iconv(converter, (char **)text, size, out, room) == (size_t)-1 && errno == E2BIG;
}
