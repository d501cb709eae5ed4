/* Caches as devices. Results are 0 or a negative errno. */
#pragma once
#include <cachedev/host.h>
#include <zephyr/cache_info.h>
#include <zephyr/device.h>

/* What a driver implements. Every method is optional. */
struct cache_device_driver_api {
	int (*enable)(const struct device *device);
	int (*disable)(const struct device *device);
	int (*flush_range)(const struct device *device, void *address, size_t size);
	int (*invalidate_range)(const struct device *device, void *address, size_t size);
	int (*flush_and_invalidate_range)(const struct device *device, void *address, size_t size);
	int (*flush_all)(const struct device *device);
	int (*invalidate_all)(const struct device *device);
	int (*flush_and_invalidate_all)(const struct device *device);
	int (*get_info)(const struct device *device, struct cache_info *info);
};

__BEGIN_DECLS
int cache_device_enable(const struct device *device);
int cache_device_disable(const struct device *device);
int cache_device_get_info(const struct device *device, struct cache_info *info);
int cache_device_flush_all(const struct device *device);
int cache_device_invalidate_all(const struct device *device);
int cache_device_flush_and_invalidate_all(const struct device *device);
int cache_device_flush_range(const struct device *device, void *address, size_t size);
int cache_device_invalidate_range(const struct device *device, void *address, size_t size);
int cache_device_flush_and_invalidate_range(const struct device *device, void *address, size_t size);

/* Without a device, a range call goes to each cache that belongs to no CPU and covers the range. */
int __cache_devices_flush_range(void *address, size_t size);
int __cache_devices_invalidate_range(void *address, size_t size);
int __cache_devices_flush_and_invalidate_range(void *address, size_t size);

/* The prototype's names for the calls on one device. They let a driver's -ERANGE through. */
int cache_device_flush_range_dev(const struct device *device, void *address, size_t size);
int cache_device_invalidate_range_dev(const struct device *device, void *address, size_t size);
int cache_device_flush_and_invalidate_range_dev(const struct device *device, void *address, size_t size);

/* The prototype's calls on every cache that belongs to no CPU. `data` and `instr` make no difference. */
int cache_device_enable_all(void);
int cache_device_disable_all(void);
int cache_device_data_flush_all(void);
int cache_device_data_invalidate_all(void);
int cache_device_data_flush_and_invalidate_all(void);
int cache_device_data_flush_range(void *address, size_t size);
int cache_device_data_invalidate_range(void *address, size_t size);
int cache_device_data_flush_and_invalidate_range(void *address, size_t size);
int cache_device_instr_flush_all(void);
int cache_device_instr_invalidate_all(void);
int cache_device_instr_flush_and_invalidate_all(void);
int cache_device_instr_flush_range(void *address, size_t size);
int cache_device_instr_invalidate_range(void *address, size_t size);
int cache_device_instr_flush_and_invalidate_range(void *address, size_t size);
__END_DECLS

#define __CACHEDEV_FOURTH(first, second, third, fourth, ...) fourth
#define __CACHEDEV_RANGE(name, ...) \
	__CACHEDEV_FOURTH(__VA_ARGS__, (cache_device_##name), __cache_devices_##name, )(__VA_ARGS__)
#define cache_device_flush_range(...) __CACHEDEV_RANGE(flush_range, __VA_ARGS__)
#define cache_device_invalidate_range(...) __CACHEDEV_RANGE(invalidate_range, __VA_ARGS__)
#define cache_device_flush_and_invalidate_range(...) __CACHEDEV_RANGE(flush_and_invalidate_range, __VA_ARGS__)
