/* Linux's streaming DMA calls. Any `device`, NULL too, means the board's `dma` master, which is not coherent. */
#pragma once
#include <cachedev/host.h>
#include <errno.h>
#include <linux/scatterlist.h>

struct device;
struct page;

enum dma_data_direction { DMA_BIDIRECTIONAL, DMA_TO_DEVICE, DMA_FROM_DEVICE, DMA_NONE };

#define DMA_MAPPING_ERROR (~(dma_addr_t)0)

/* A page is known by its address. */
#define offset_in_page(address) ((uintptr_t)(address) % 4096)
#define virt_to_page(address) ((struct page *)((uintptr_t)(address) / 4096 * 4096))

__BEGIN_DECLS
dma_addr_t dma_map_single(struct device *device, void *address, size_t size, enum dma_data_direction direction);
void dma_unmap_single(struct device *device, dma_addr_t handle, size_t size, enum dma_data_direction direction);
dma_addr_t dma_map_page(struct device *device, struct page *page, size_t offset, size_t size,
			enum dma_data_direction direction);
void dma_unmap_page(struct device *device, dma_addr_t handle, size_t size, enum dma_data_direction direction);
int dma_mapping_error(struct device *device, dma_addr_t handle);

void dma_sync_single_for_cpu(struct device *device, dma_addr_t handle, size_t size,
			     enum dma_data_direction direction);
void dma_sync_single_for_device(struct device *device, dma_addr_t handle, size_t size,
				enum dma_data_direction direction);
#define dma_sync_single_range_for_cpu(device, handle, offset, size, direction) \
	dma_sync_single_for_cpu(device, (handle) + (offset), size, direction)
#define dma_sync_single_range_for_device(device, handle, offset, size, direction) \
	dma_sync_single_for_device(device, (handle) + (offset), size, direction)

int dma_map_sg(struct device *device, struct scatterlist *list, int count, enum dma_data_direction direction);
void dma_unmap_sg(struct device *device, struct scatterlist *list, int count, enum dma_data_direction direction);
void dma_sync_sg_for_cpu(struct device *device, struct scatterlist *list, int count,
			 enum dma_data_direction direction);
void dma_sync_sg_for_device(struct device *device, struct scatterlist *list, int count,
			    enum dma_data_direction direction);

void dma_cache_sync(struct device *device, void *address, size_t size, enum dma_data_direction direction);
int dma_get_cache_alignment(void);
__END_DECLS
