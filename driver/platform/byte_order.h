/* Integers between this machine's byte order and a fixed one. Each function is its own inverse. */
#ifndef TURNOUT_PLATFORM_BYTE_ORDER_H
#define TURNOUT_PLATFORM_BYTE_ORDER_H

#include <stdint.h>

#define IS_LITTLE_ENDIAN (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)

static inline uint32_t little_endian_32(uint32_t value)
{
    return IS_LITTLE_ENDIAN ? value : __builtin_bswap32(value);
}

static inline uint64_t little_endian_64(uint64_t value)
{
    return IS_LITTLE_ENDIAN ? value : __builtin_bswap64(value);
}

static inline uint16_t big_endian_16(uint16_t value)
{
    return IS_LITTLE_ENDIAN ? __builtin_bswap16(value) : value;
}

static inline uint32_t big_endian_32(uint32_t value)
{
    return IS_LITTLE_ENDIAN ? __builtin_bswap32(value) : value;
}

static inline uint64_t big_endian_64(uint64_t value)
{
    return IS_LITTLE_ENDIAN ? __builtin_bswap64(value) : value;
}

#endif
