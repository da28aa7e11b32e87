/* SQLBrowseConnect: asks for the hosts and the user until some source has given both. */
#include "config/choices.h"
#include "config/config.h"

static enum browse_step write_request(const struct choices *choices, struct buffer *request)
{
    bool has_hosts = choices_given(choices, "SERVER") || choices_given(choices, "SOCKET") ||
                     choices_given(choices, "hostsFile");
    if (has_hosts && choices_given(choices, "UID"))
        return BROWSE_COMPLETE;
    const struct {
        bool given;
        const char *prompt;
    } questions[] = {
        {has_hosts, "SERVER:Hosts=?;"},
        {has_hosts || choices_given(choices, "PORT"), "*PORT:Port=?;"},
        {choices_given(choices, "UID"), "UID:User=?;"},
        {choices_given(choices, "PWD"), "*PWD:Password=?;"},
        {choices_given(choices, "DATABASE"), "*DATABASE:Database=?;"},
    };
    for (size_t i = 0; i < COUNT_OF(questions); i++) {
        if (!questions[i].given)
            buffer_append_text(request, questions[i].prompt);
    }
    return BROWSE_NEEDS_MORE;
}

enum browse_step config_browse(enum driver_manager manager, struct buffer *gathered,
                               struct span more, struct buffer *request, struct report *report)
{
    more.size = more.size > 0 ? strnlen(more.data, more.size) : 0;
    buffer_append_span(gathered, more);
    buffer_append_byte(gathered, ';');
    buffer_clear(request);

    /* Warnings are left for the connect that follows, which would repeat them. */
    struct report aside = {0};
    struct choices choices = {.manager = manager};
    struct error error;
    enum browse_step step = BROWSE_FAILED;
    if (!settings_parse(&choices.sources[SOURCE_CALLER], buffer_span(gathered), &error))
        report_add_error(report, &error);
    else if (choices_gather(&choices, &aside))
        step = write_request(&choices, request);
    else
        report_move(report, &aside);
    if (gathered->failed || request->failed) {
        report_add_no_memory(report);
        step = BROWSE_FAILED;
    }
    report_free(&aside);
    choices_free(&choices);
    return step;
}
