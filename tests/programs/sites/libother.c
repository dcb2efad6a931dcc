#define PLUGIN_FUNCTION from_other
#define PLUGIN_FRAME_BYTES 384
#include "plugin.h"
