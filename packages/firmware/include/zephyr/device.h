/* The board's caches as devices, under the names that `cachedev info` shows. */
#pragma once
#include <cachedev/host.h>
#include <zephyr/kernel.h>
#include "devicetree.h"
#include "init.h"

/* A device for which the program defines no driver is no more than its name, and the board's own driver serves it. */
struct device {
	char name[32];
	const void *config;
	const void *api;
	void *data;
};

__BEGIN_DECLS
/* Gives NULL if the board has no such cache. */
const struct device *device_get_binding(const char *name);
bool device_is_ready(const struct device *device);

/* Lets the program's own device serve a cache, and runs its `init`. */
void __cachedev_define_device(const struct device *device);
void __cachedev_init_device(const struct device *device, int (*init)(const struct device *));

#define __CACHEDEV_DEVICE(node) __CACHEDEV_JOIN(__cachedev_device_, node, , )
#define __CACHEDEV_DECLARE_DEVICE(node) extern const struct device __CACHEDEV_DEVICE(node);
#ifdef DT_EACH_NODE
DT_EACH_NODE(__CACHEDEV_DECLARE_DEVICE)
#endif
__END_DECLS

/* A node that the compiler does not know goes by its label, and is looked up when it is used. */
#define __CACHEDEV_LABEL(node) (&#node[sizeof("DT_N_") - 1])
#define __CACHEDEV_BY_LABEL(node) ((const struct device *)__CACHEDEV_LABEL(node))
#define DEVICE_DT_GET(node) COND_CODE_1(DT_NODE_EXISTS(node), (&__CACHEDEV_DEVICE(node)), (__CACHEDEV_BY_LABEL(node)))
#define DEVICE_DT_GET_OR_NULL(node) COND_CODE_1(DT_NODE_EXISTS(node), (&__CACHEDEV_DEVICE(node)), (NULL))
#define DEVICE_DT_INST_GET(index) DEVICE_DT_GET(DT_DRV_INST(index))
#define DEVICE_DT_GET_ONE(compatible) DEVICE_DT_GET(DT_INST(0, compatible))
#define DEVICE_DT_GET_ANY(compatible) DEVICE_DT_GET_OR_NULL(DT_INST(0, compatible))

#define DEVICE_API(kind, name) const struct kind##_driver_api name

#define DEVICE_DT_DEFINE(node, init, power, data, config, level, priority, api, ...) \
	const struct device __CACHEDEV_DEVICE(node) = {DT_NODE_FULL_NAME(node), config, api, data}; \
	__CACHEDEV_AT_START(__CACHEDEV_JOIN(__cachedev_define_, node, , ), EARLY, -1) \
	{ \
		__cachedev_define_device(&__CACHEDEV_DEVICE(node)); \
	} \
	__CACHEDEV_AT_START(__CACHEDEV_JOIN(__cachedev_init_, node, , ), level, priority) \
	{ \
		__cachedev_init_device(&__CACHEDEV_DEVICE(node), init); \
	}
#define DEVICE_DT_INST_DEFINE(index, ...) DEVICE_DT_DEFINE(DT_DRV_INST(index), __VA_ARGS__)
