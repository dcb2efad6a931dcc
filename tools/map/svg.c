#include "map/svg.h"

#include "map/caption.h"
#include "map/columns.h"
#include "page/page.h"
#include "support/escape.h"

#include <string.h>
#include <sys/param.h>

/* In pixels, but for the counts. */
enum {
    MOST_ROWS = 32,
    MOST_COLUMNS = 512,
    COMMAND_WIDTH = 118,
    MARGIN = 24,
    LEFT = 88,
    ROWS_WIDTH = 1024,
    ROWS_HEIGHT = 416,
    ROWS_TOP = 136,
    ROW_GAP = 2,
    WIDTH = LEFT + ROWS_WIDTH + MARGIN,
    FIGURE_SPACING = 146,
    LINE_HEIGHT = 22,
    LETTER_WIDTH = 6,
    LEGEND_SPACING = 48,
    LABEL_EVERY = 4,
};

struct picture {
    FILE *out;
    const struct dump *dump;
    struct caption caption;
    struct grid grid;
    size_t columns; /* in a row */
    size_t pitch;   /* from one row to the next */
};

static void put_text(FILE *out, size_t x, size_t y, const char *colour, const char *attributes,
                     const char *text)
{
    fprintf(out, "<text x=\"%zu\" y=\"%zu\" fill=\"%s\" %s>", x, y, page_colour(colour).text,
            attributes);
    escape_html(out, text);
    fputs("</text>\n", out);
}

static void put_heading(const struct picture *picture)
{
    FILE *const out = picture->out;
    const struct caption *const caption = &picture->caption;
    put_text(out, LEFT, 38, "ink", "font-size=\"20\" font-weight=\"bold\"", caption->title);
    put_text(out, LEFT, 60, "faint", "font-family=\"monospace\" xml:space=\"preserve\"",
             caption->command);
    for (size_t i = 0; i < caption->figures.count; i++) {
        const size_t x = LEFT + i * FIGURE_SPACING;
        put_text(out, x, 92, "faint", "", caption->figures.items[i].label);
        put_text(out, x, 114, "ink", "font-size=\"19\" font-weight=\"bold\"",
                 caption->figures.items[i].value);
    }
}

/* How high the kinds up to `top` reach in a column. Any used byte shows, as the smallest blocks
 * are often those that keep large holes apart. */
static size_t stack_height(const struct picture *picture, const struct column *column,
                           enum kind top)
{
    const size_t tall = picture->pitch - ROW_GAP;
    const size_t column_bytes = picture->grid.row_bytes / picture->columns;
    size_t bytes = 0;
    for (enum kind kind = 0; kind <= top; kind++)
        bytes += column->bytes[kind];
    const size_t height = (bytes * tall + column_bytes / 2) / column_bytes;
    return MAX(height, column->bytes[KIND_USED] != 0 ? (tall + 7) / 8 : 0);
}

/* The outline of one row's stacks up to a kind. Those below it are painted over it afterwards. */
static void put_skyline(const struct picture *picture, const struct column *columns, size_t row,
                        enum kind kind)
{
    size_t present = 0;
    for (size_t i = 0; i < picture->columns; i++)
        present += columns[i].bytes[kind];
    if (present == 0)
        return;
    const size_t column_width = ROWS_WIDTH / picture->columns;
    fprintf(picture->out, "M%d %zu", LEFT, ROWS_TOP + (row + 1) * picture->pitch - ROW_GAP);
    size_t level = 0;
    size_t since = 0;
    for (size_t i = 0; i <= picture->columns; i++) {
        const bool shows = i < picture->columns && columns[i].bytes[kind] != 0;
        const size_t height = shows ? stack_height(picture, &columns[i], kind) : 0;
        if (height == level)
            continue;
        fprintf(picture->out, "h%zuv%d", (i - since) * column_width, (int)level - (int)height);
        level = height;
        since = i;
    }
    fputs("z\n", picture->out);
}

static void put_rows(const struct picture *picture)
{
    const struct grid grid = picture->grid;
    struct column *const columns =
        columns_of(picture->dump, grid.rows * picture->columns, grid.row_bytes / picture->columns);
    for (enum kind kind = KIND_COUNT; kind-- > 0;) {
        fprintf(picture->out, "<path id=\"%s\" fill=\"%s\" shape-rendering=\"crispEdges\" d=\"",
                kind_colour(kind), page_colour(kind_colour(kind)).text);
        for (size_t row = 0; row < grid.rows; row++)
            put_skyline(picture, columns + row * picture->columns, row, kind);
        fputs("\"/>\n", picture->out);
    }
    free(columns);
    for (size_t row = 0; row * grid.row_bytes < picture->dump->walked_bytes; row += LABEL_EVERY)
        put_text(picture->out, LEFT - 10, ROWS_TOP + row * picture->pitch + picture->pitch / 2 + 3,
                 "faint", "font-size=\"11\" text-anchor=\"end\"",
                 size_text(row * grid.row_bytes).text);
}

/* Its tip is 12 pixels below (x, y). */
static void put_pointer(FILE *out, const char *id, size_t x, size_t y)
{
    fprintf(out,
            "<path id=\"%s\" d=\"M%zu %zum-8-3h16l-8 15z\" fill=\"%s\" stroke=\"%s\" "
            "stroke-width=\"1.5\"/>\n",
            id, x, y, page_colour("rover").text, page_colour("paper").text);
}

static void put_rover(const struct picture *picture)
{
    const size_t rover = picture->dump->rover;
    const size_t row_bytes = picture->grid.row_bytes;
    if (picture->caption.shows_rover)
        put_pointer(picture->out, "rover", LEFT + rover % row_bytes * ROWS_WIDTH / row_bytes,
                    ROWS_TOP + rover / row_bytes * picture->pitch);
}

static void put_legend(const struct picture *picture, size_t y)
{
    FILE *const out = picture->out;
    size_t x = LEFT;
    for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
        const char *const label = kind_label(kind, picture->dump);
        if (label == NULL)
            continue;
        char *const text =
            must_format("%s: %s", label, size_text(picture->caption.kind_bytes[kind]).text);
        fprintf(out,
                "<rect x=\"%zu\" y=\"%zu\" width=\"13\" height=\"13\" rx=\"2\" fill=\"%s\"/>\n", x,
                y - 11, page_colour(kind_colour(kind)).text);
        put_text(out, x + 19, y, "ink", "", text);
        x += strlen(text) * LETTER_WIDTH + LEGEND_SPACING;
        free(text);
    }
    if (picture->caption.shows_rover) {
        put_pointer(out, "rover-key", x + 6, y - 9);
        put_text(out, x + 19, y, "ink", "", "rover");
    }
}

static void add_scale_notice(struct picture *picture)
{
    ARRAY_PUSH(&picture->caption.notices,
               must_format("A row is %s. Each %s of it is one column, in which the colours are "
                           "stacked by share.",
                           size_text(picture->grid.row_bytes).text,
                           size_text(picture->grid.row_bytes / picture->columns).text));
}

void map_write_svg(FILE *out, const struct dump *dump)
{
    struct picture picture = {
        .out = out,
        .dump = dump,
        .caption = caption_of(dump, COMMAND_WIDTH),
        .grid = grid_of(dump, MOST_ROWS),
    };
    picture.columns = MIN(MOST_COLUMNS, picture.grid.row_bytes / BLOCK_UNIT);
    picture.pitch = ROWS_HEIGHT / picture.grid.rows;
    add_scale_notice(&picture);
    const size_t legend = ROWS_TOP + picture.grid.rows * picture.pitch + MARGIN;
    const size_t height = legend + picture.caption.notices.count * LINE_HEIGHT + MARGIN;

    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%zu\" "
            "viewBox=\"0 0 %d %zu\" font-family=\"Helvetica, Arial, sans-serif\" "
            "font-size=\"13\">\n<rect width=\"100%%\" height=\"100%%\" rx=\"8\" fill=\"%s\"/>\n",
            WIDTH, height, WIDTH, height, page_colour("paper").text);
    put_heading(&picture);
    put_rows(&picture);
    put_rover(&picture);
    put_legend(&picture, legend);
    for (size_t i = 0; i < picture.caption.notices.count; i++)
        put_text(out, LEFT, legend + (i + 1) * LINE_HEIGHT, "faint", "font-size=\"12\"",
                 picture.caption.notices.items[i]);
    fputs("</svg>\n", out);
    caption_free(&picture.caption);
}
