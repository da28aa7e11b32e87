#include "link/preview.h"

#include "link/link.h"
#include "link/state.h"
#include "wire/ok.h"

enum preview_status link_preview_rows(const struct link *link, struct link_preview *preview)
{
    const struct transport *transport = &link->transport;
    const struct inbox *inbox = &transport->inbox;
    for (;; preview->rows++) {
        size_t place = inbox->start + preview->size;
        size_t held = inbox->bytes.size - place;
        if (held <= WIRE_HEADER_SIZE)
            return PREVIEW_WANTS_MORE;
        const char *header = inbox->bytes.data + place;
        size_t size = wire_payload_size(header);
        uint8_t marker = (uint8_t)header[WIRE_HEADER_SIZE];
        bool is_in_order =
            transport->compression ||
            (uint8_t)header[3] == (uint8_t)(transport->sequence.packet + preview->rows);
        if (!is_in_order || size == 0 || marker == WIRE_MARKER_ERROR)
            return PREVIEW_STUCK;
        if (marker == WIRE_MARKER_END && size < WIRE_MAX_PAYLOAD)
            return PREVIEW_AT_END;
        if (WIRE_HEADER_SIZE + size > preview->room - preview->size)
            return PREVIEW_STUCK;
        if (WIRE_HEADER_SIZE + size > held)
            return PREVIEW_WANTS_MORE;
        preview->size += WIRE_HEADER_SIZE + size;
    }
}

bool link_preview_more(struct link *link)
{
    return transport_take_in(&link->transport);
}
