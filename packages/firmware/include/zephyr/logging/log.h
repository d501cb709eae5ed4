/* Nothing is logged, and the arguments are not evaluated. */
#pragma once

#define LOG_MODULE_REGISTER(...) _Static_assert(1, "")
#define LOG_MODULE_DECLARE(...) _Static_assert(1, "")
#define LOG_DBG(...) ((void)0)
#define LOG_INF(...) ((void)0)
#define LOG_WRN(...) ((void)0)
#define LOG_ERR(...) ((void)0)
