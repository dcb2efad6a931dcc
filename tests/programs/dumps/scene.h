/* A program whose first argument names what it does. */
#ifndef FITALLOC_TESTS_DUMPS_SCENE_H
#define FITALLOC_TESTS_DUMPS_SCENE_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(condition) ((condition) ? (void)0 : refuse(#condition))
#define STATUS_REFUSED 99

struct scene {
    const char *name;
    void (*play)(void);
};

static inline _Noreturn void refuse(const char *what)
{
    fprintf(stderr, "failed: %s\n", what);
    exit(STATUS_REFUSED);
}

/* `scenes` ends with a NULL name. */
static inline void play(const struct scene *scenes, const char *name)
{
    while (scenes->name != NULL && (name == NULL || strcmp(scenes->name, name) != 0))
        scenes++;
    REQUIRE(scenes->name != NULL);
    scenes->play();
}

#endif
