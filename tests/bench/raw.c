/* The limit for any driver: reading a result in the binary protocol, and decoding nothing. */
#include "work.h"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    HEADER_SIZE = 4,
    MARKER_END = 0xFE,
    MARKER_ERROR = 0xFF,
};

static int peer;
static uint8_t inbox[256 * 1024];
static size_t start, end;

static void await(size_t size)
{
    while (end - start < size) {
        memmove(inbox, inbox + start, end - start);
        end -= start;
        start = 0;
        ssize_t taken = recv(peer, inbox + end, sizeof inbox - end, 0);
        if (taken <= 0)
            work_fail("The raw read lost its connection");
        end += (size_t)taken;
    }
}

static const uint8_t *read_packet(void)
{
    await(HEADER_SIZE);
    size_t size = inbox[start] | (size_t)inbox[start + 1] << 8 | (size_t)inbox[start + 2] << 16;
    await(HEADER_SIZE + size);
    const uint8_t *payload = inbox + start + HEADER_SIZE;
    start += HEADER_SIZE + size;
    if (payload[0] == MARKER_ERROR)
        work_fail("The server refused the raw read");
    return payload;
}

static long count_to_end(void)
{
    long count = 0;
    while (read_packet()[0] != MARKER_END)
        count++;
    return count;
}

static void send_packet(uint8_t sequence, const void *head, size_t head_size, const void *tail,
                        size_t tail_size)
{
    uint8_t packet[HEADER_SIZE + UINT8_MAX] = {(uint8_t)(head_size + tail_size), 0, 0, sequence};
    if (head_size + tail_size > UINT8_MAX)
        work_fail("The raw read's SQL is too long");
    memcpy(packet + HEADER_SIZE, head, head_size);
    memcpy(packet + HEADER_SIZE + head_size, tail, tail_size);
    if (send(peer, packet, HEADER_SIZE + head_size + tail_size, MSG_NOSIGNAL) < 0)
        work_fail("The raw read cannot send");
}

/* As the user `raw`, who has no password. */
static void log_in(uint16_t port)
{
    /* Protocol 4.1 with a database, packets of 16 MiB, and utf8mb4. */
    static const uint8_t capabilities[32] = {0x09, 0x82, 0, 0, 0, 0, 0, 1, 45};
    static const char login[] = "raw\0\0test";
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    peer = socket(AF_INET, SOCK_STREAM, 0);
    if (peer < 0 || connect(peer, (struct sockaddr *)&address, sizeof address) != 0)
        work_fail("The raw read cannot connect");
    setsockopt(peer, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    read_packet();
    send_packet(1, capabilities, sizeof capabilities, login, sizeof login);
    read_packet();
}

void read_raw(struct job *job)
{
    static const uint8_t prepare = 0x16;
    static const uint8_t once_without_cursor[] = {0, 1, 0, 0, 0};
    uint8_t execute[5] = {0x17};
    log_in((uint16_t)strtol(job->connection, NULL, 10));
    meter_start();
    send_packet(0, &prepare, 1, job->sql, strlen(job->sql));
    memcpy(execute + 1, read_packet() + 1, 4);
    count_to_end();
    send_packet(0, execute, sizeof execute, once_without_cursor, sizeof once_without_cursor);
    count_to_end();
    long rows = count_to_end();
    meter_stop();
    if (rows != job->count)
        work_fail("The raw read got the wrong number of rows");
    close(peer);
}
