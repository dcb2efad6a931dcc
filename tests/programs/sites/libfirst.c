#define PLUGIN_FUNCTION from_first
#define PLUGIN_FRAME_BYTES 256
#include "plugin.h"
