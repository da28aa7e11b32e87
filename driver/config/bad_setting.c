#include "config/bad_setting.h"

enum {
    SHOWN_MAX = 80,
};

bool value_is_showable(struct span text)
{
    for (size_t i = 0; i < text.size; i++) {
        unsigned char byte = (unsigned char)text.data[i];
        if (byte < ' ' || byte > '~' || strchr("=@{};", byte))
            return false;
    }
    return text.size <= SHOWN_MAX;
}

bool value_refuse(const char *name, const char *text, bool is_hidden, const char *accepts,
                  struct report *report)
{
    if (is_hidden || !value_is_showable(span_of(text)))
        return report_add(report, BAD_SETTING, "%s has a bad value; it accepts %s", name, accepts);
    return report_add(report, BAD_SETTING, "%s cannot be '%s'; it accepts %s", name, text, accepts);
}
