/* A list whose items lie inside their owners, so that adding one cannot fail. Zeros are empty. */
#ifndef TURNOUT_BASE_LIST_H
#define TURNOUT_BASE_LIST_H

#include <stddef.h>

struct list_item {
    void *owner;
    struct list_item *next;
    struct list_item **pointed_from;
};

struct list {
    struct list_item *first;
};

/* Both return an owner, or NULL at the end. */
static inline void *list_first(const struct list *list)
{
    return list->first ? list->first->owner : NULL;
}

static inline void *list_next(const struct list_item *item)
{
    return item->next ? item->next->owner : NULL;
}

static inline void list_prepend(struct list *list, struct list_item *item, void *owner)
{
    *item = (struct list_item){owner, list->first, &list->first};
    if (item->next)
        item->next->pointed_from = &item->next;
    list->first = item;
}

static inline void list_remove(struct list_item *item)
{
    *item->pointed_from = item->next;
    if (item->next)
        item->next->pointed_from = item->pointed_from;
}

#endif
