/* Text that has to fit one screen. */
#ifndef FITALLOC_TOOLS_SUPPORT_SCREEN_H
#define FITALLOC_TOOLS_SUPPORT_SCREEN_H

#define SCREEN_LINES 48

/* Has `print` write to standard output with a brevity from 0 to `most`, and lets through the first
 * text that fits, or else the last. */
void screen_print(void (*print)(const void *context, int brevity), const void *context, int most);

#endif
