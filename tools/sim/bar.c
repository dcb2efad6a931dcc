#include "sim/bar.h"

#include "core/policy.h"
#include "support/allocate.h"
#include "support/colour.h"
#include "support/escape.h"
#include "support/figures.h"

#include <locale.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <wchar.h>

#define WIDTH_MIN ((size_t)20)
#define WIDTH_DEFAULT ((size_t)80)
#define WIDTH_MAX ((size_t)120)
/* Room for an edge and a short name. */
#define PARTITION_CELLS ((size_t)4)
#define ROVER_MARK "^ rover"

/* Light colours of the 256, as backgrounds for black text. */
static const unsigned palette[] = {117, 215, 114, 218, 186, 147, 80, 209};

/* Less the closing edge, and the last column, where some terminals wrap. */
static size_t bar_width(void)
{
    struct winsize window;
    const bool known = ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col >= WIDTH_MIN;
    const size_t width = known ? window.ws_col : WIDTH_DEFAULT;
    return (width < WIDTH_MAX ? width : WIDTH_MAX) - 2;
}

/* A name keeps its colour when its blocks move. */
static unsigned colour_of(const struct partition *part)
{
    size_t hash = part->owner == NULL ? part->start % (COUNT_OF(palette) - 1) : 0;
    for (const char *letter = part->owner; letter != NULL && *letter != '\0'; letter++)
        hash = hash * 3 + (unsigned char)*letter;
    return palette[hash % COUNT_OF(palette)];
}

/* The columns that a name takes in the user's locale; SIZE_MAX unless each character takes some. */
static size_t name_width(const char *name)
{
    static locale_t locale;
    if (locale == NULL)
        locale = newlocale(LC_CTYPE_MASK, "", NULL);
    const locale_t previous = uselocale(locale);
    size_t width = 0;
    while (*name != '\0' && width != SIZE_MAX) {
        uint32_t point = 0;
        const size_t length = utf8_decode(name, &point);
        const int columns = length > 0 ? wcwidth((wchar_t)point) : 0;
        width = columns > 0 ? width + (size_t)columns : SIZE_MAX;
        name += length;
    }
    uselocale(previous);
    return width;
}

static void print_partition(const struct partition *part, size_t cells)
{
    const bool coloured = colour_is_on(stdout);
    if (part->used && coloured)
        printf("\033[38;5;16;48;5;%um", colour_of(part));
    else
        fputs(colour(COLOUR_DIM), stdout);
    size_t written = cells > 1 ? (size_t)printf("|") : 0;
    const size_t label = part->owner != NULL ? name_width(part->owner) : SIZE_MAX;
    if (label <= cells - written) {
        fputs(part->owner, stdout);
        written += label;
    }
    for (; written < cells; written++)
        putchar(!part->used ? '.' : coloured ? ' ' : '#');
    fputs(colour(COLOUR_RESET), stdout);
}

/* Cells that every partition gets before the rest is shared out by size, so that a small block in a
 * large memory can be seen. */
static size_t least_cells(size_t parts, size_t width)
{
    const size_t share = width * 2 / 3 / parts;
    return share < PARTITION_CELLS ? share : PARTITION_CELLS;
}

/* Returns the rover's column. */
static size_t print_partitions(const struct model *model, size_t rover, size_t width)
{
    size_t parts = 0;
    for (struct partition part = {0}; parts <= width && model_walk(model, &part);)
        parts++;
    const size_t least = parts > 0 ? least_cells(parts, width) : 0;
    const size_t shared = width - least * parts;
    size_t rover_column = 0;
    size_t column = 0;
    size_t seen = 0;
    for (struct partition part = {0}; model_walk(model, &part);) {
        const size_t end = least * ++seen + (part.start + part.size) * shared / model->units;
        if (part.start == rover)
            rover_column = column;
        if (end > column)
            print_partition(&part, end - column);
        column = end;
    }
    puts("|");
    return rover_column;
}

void bar_print(struct model *model)
{
    const size_t width = bar_width();
    size_t rover = 0;
    const bool has_rover = model_rover(model, &rover);
    const size_t column = print_partitions(model, rover, width);
    if (has_rover && model->policy == POLICY_NEXT) {
        const bool fits = column + strlen(ROVER_MARK) <= width;
        printf("%s%*s%s\n", colour(COLOUR_ROVER), (int)(column + (fits ? strlen(ROVER_MARK) : 1)),
               fits ? ROVER_MARK : "rover ^", colour(COLOUR_RESET));
    }
    printf("%s fit: %zu of %zu free in %s, largest %zu\n", policy_name(model->policy),
           model_free_units(model), model->units, counted(model->sparse.heap.holes, "hole").text,
           model_largest_hole(model));
}
