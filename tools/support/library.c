#include "support/library.h"

#include "format/checksum.h"
#include "support/allocate.h"
#include "support/input_file.h"
#include "support/message.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/stat.h>
#include <unistd.h>

/* The linker also expands $LIB and its like. */
#define SPECIAL_CHARACTERS PRELOAD_SEPARATORS "$"
#define LINK_FOLDER_MODE 0755

static char *command_folder(void)
{
    char *path = realpath("/proc/self/exe", NULL);
    if (path == NULL)
        path = realpath((const char *)getauxval(AT_EXECFN), NULL);
    if (path == NULL)
        return must_copy(".");
    *strrchr(path, '/') = '\0';
    return path;
}

/* A package for running programs, not building them, holds only the name with a version. */
static char *library_in(const char *start, const char *folder)
{
    static const char *const names[] = {LIBRARY_NAME, LIBRARY_NAME ".0"};
    char *found = NULL;
    for (size_t i = 0; i < COUNT_OF(names) && found == NULL; i++) {
        char *const path = must_format("%s%s/%s", start, folder, names[i]);
        found = access(path, R_OK) == 0 ? realpath(path, NULL) : NULL;
        free(path);
    }
    return found;
}

static char *find_library(void)
{
    char *const folder = command_folder();
    char *library = library_in(folder, "");
    if (library == NULL)
        library = library_in(folder, "/../lib");
#ifdef FITALLOC_LIBDIR
    if (library == NULL)
        library = library_in("", FITALLOC_LIBDIR);
#endif
    if (library == NULL)
        complain("cannot find " LIBRARY_NAME " in %s or %s/../lib", folder, folder);
    free(folder);
    return library;
}

static bool is_plain(const char *path)
{
    return strpbrk(path, SPECIAL_CHARACTERS) == NULL;
}

/* Whoever could write in the folder could choose the code that is loaded. */
static bool make_own_folder(const char *folder)
{
    struct stat status;
    if ((mkdir(folder, LINK_FOLDER_MODE) != 0 && errno != EEXIST) || lstat(folder, &status) != 0)
        return false;
    errno = EPERM;
    return S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
           (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

static bool make_link(const char *library, const char *link)
{
    if (symlink(library, link) != 0 && errno != EEXIST)
        return false;
    char *const target = realpath(link, NULL);
    const bool right = target != NULL && strcmp(target, library) == 0;
    free(target);
    errno = EEXIST;
    return right;
}

/* The link stays, because the program's descendants may outlive it; later runs reuse it. */
static char *link_with_plain_name(const char *library)
{
    const char *temporary = temporary_folder();
    if (temporary[0] != '/' || !is_plain(temporary))
        temporary = P_tmpdir;
    char *const folder = must_format("%s/fitalloc-%u", temporary, geteuid());
    char *link =
        must_format("%s/%08x-" LIBRARY_NAME, folder, checksum_add(0, library, strlen(library)));
    if (!make_own_folder(folder) || !make_link(library, link)) {
        complain("LD_PRELOAD cannot hold the path %s, and a link to it cannot be made in %s: %s",
                 library, folder, strerror(errno));
        free(link);
        link = NULL;
    }
    free(folder);
    return link;
}

char *library_for_preload(void)
{
    char *const library = find_library();
    if (library == NULL || is_plain(library))
        return library;
    char *const link = link_with_plain_name(library);
    free(library);
    return link;
}
