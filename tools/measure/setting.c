#include "measure/setting.h"

#include "options/options.h"
#include "support/allocate.h"
#include "support/launch.h"
#include "support/library.h"

#include <stdio.h>
#include <string.h>

struct figure setting_name(struct setting setting)
{
    struct figure name = {"glibc"};
    if (setting.preloaded)
        snprintf(name.text, sizeof name.text, "%s%s", policy_name(setting.policy),
                 setting.cache ? "" : ", no cache");
    return name;
}

struct figure setting_text(struct setting setting)
{
    if (!setting.preloaded)
        return (struct figure){"glibc"};
    struct figure figure = {"the default"};
    if (setting.policy != POLICY_NEXT || !setting.cache)
        snprintf(figure.text, sizeof figure.text, "FITALLOC_POLICY=%s%s",
                 policy_name(setting.policy), setting.cache ? "" : " FITALLOC_CACHE=off");
    return figure;
}

static void append(char **list, const char *separator, const char *item)
{
    char *const longer = must_format("%s%s%s", *list, **list != '\0' ? separator : "", item);
    free(*list);
    *list = longer;
}

static void unload_library(void)
{
    const char *const preloads = getenv("LD_PRELOAD");
    if (preloads == NULL)
        return;
    char *const list = must_copy(preloads);
    char *others = must_copy("");
    char *rest = list;
    for (const char *entry; (entry = strsep(&rest, PRELOAD_SEPARATORS)) != NULL;)
        if (*entry != '\0' && strstr(basename(entry), LIBRARY_NAME) == NULL)
            append(&others, ":", entry);
    if (*others != '\0')
        launch_set("LD_PRELOAD", others);
    else
        unsetenv("LD_PRELOAD");
    free(others);
    free(list);
}

static bool only_tunes(const struct option_entry *entry)
{
    return entry->field < offsetof(struct options, observed) &&
           entry->field != offsetof(struct options, policy) &&
           entry->field != offsetof(struct options, cache);
}

char *setting_clear_environment(void)
{
    unload_library();
    char *kept = must_copy("");
    for (const struct option_entry *entry = option_table; entry->variable != NULL; entry++) {
        const char *const value = getenv(entry->variable);
        if (value != NULL && *value != '\0' && only_tunes(entry)) {
            char *const assignment = must_format("%s=%s", entry->variable, value);
            append(&kept, " ", assignment);
            free(assignment);
        } else {
            unsetenv(entry->variable);
        }
    }
    return kept;
}

void setting_apply(struct setting setting, const char *library)
{
    if (!setting.preloaded)
        return;
    launch_preload(library);
    launch_set("FITALLOC_POLICY", policy_name(setting.policy));
    if (!setting.cache)
        launch_set("FITALLOC_CACHE", "off");
}
