/* The board's caches as devicetree nodes, labelled with the names that `cachedev info` shows. */
#pragma once
#include <cachedev/nodes.h>
#include "sys/util.h"

/* A node is a token such as DT_N_cache64_0. What is known of it is in macros whose names start with that token. */
#define DT_NODELABEL(label) DT_N_##label
#define DT_INST(index, compatible) __CACHEDEV_JOIN(DT_INSTANCE_, index, _, compatible)
#define DT_NODE_EXISTS(node) IS_ENABLED(__CACHEDEV_JOIN(node, _EXISTS, , ))
#define DT_NODE_HAS_STATUS(node, status) IS_ENABLED(__CACHEDEV_JOIN(node, _STATUS_, status, ))
#define DT_NODE_HAS_STATUS_OKAY(node) DT_NODE_EXISTS(node)
#define DT_NODE_HAS_COMPAT(node, compatible) IS_ENABLED(__CACHEDEV_JOIN(node, _IS_, compatible, ))
#define DT_NODE_FULL_NAME(node) __CACHEDEV_JOIN(node, _NAME, , )
#define DT_REG_ADDR(node) __CACHEDEV_JOIN(node, _ADDRESS, , )

#define DT_PROP(node, property) __CACHEDEV_JOIN(node, _P_, property, )
#define DT_PROP_LEN(node, property) __CACHEDEV_JOIN(node, _P_, property, _LENGTH)
#define DT_PROP_BY_IDX(node, property, index) __CACHEDEV_JOIN(node, _ITEM_, index, _##property)
#define DT_NODE_HAS_PROP(node, property) IS_ENABLED(__CACHEDEV_JOIN(node, _HAS_, property, ))
#define DT_PROP_OR(node, property, otherwise) \
	COND_CODE_1(DT_NODE_HAS_PROP(node, property), (DT_PROP(node, property)), (otherwise))
#define DT_FOREACH_PROP_ELEM_SEP(node, property, action, separator) \
	__CACHEDEV_JOIN(node, _EACH_, property, )(action, separator)
#define DT_FOREACH_PROP_ELEM(node, property, action) DT_FOREACH_PROP_ELEM_SEP(node, property, action, ())

#define DT_HAS_COMPAT_STATUS_OKAY(compatible) IS_ENABLED(__CACHEDEV_JOIN(DT_ANY_, compatible, , ))
#define DT_NUM_INST_STATUS_OKAY(compatible) \
	COND_CODE_1(DT_HAS_COMPAT_STATUS_OKAY(compatible), (__CACHEDEV_JOIN(DT_COUNT_, compatible, , )), (0))
#define DT_FOREACH_STATUS_OKAY(compatible, action) \
	IF_ENABLED(DT_HAS_COMPAT_STATUS_OKAY(compatible), (__CACHEDEV_JOIN(DT_EACH_NODE_, compatible, , )(action)))

/* The same for the instances of a driver's DT_DRV_COMPAT. */
#define DT_DRV_INST(index) DT_INST(index, DT_DRV_COMPAT)
#define DT_INST_REG_ADDR(index) DT_REG_ADDR(DT_DRV_INST(index))
#define DT_INST_PROP(index, property) DT_PROP(DT_DRV_INST(index), property)
#define DT_INST_PROP_LEN(index, property) DT_PROP_LEN(DT_DRV_INST(index), property)
#define DT_INST_PROP_BY_IDX(index, property, item) DT_PROP_BY_IDX(DT_DRV_INST(index), property, item)
#define DT_INST_PROP_OR(index, property, otherwise) DT_PROP_OR(DT_DRV_INST(index), property, otherwise)
#define DT_INST_NODE_HAS_PROP(index, property) DT_NODE_HAS_PROP(DT_DRV_INST(index), property)
#define DT_INST_FOREACH_PROP_ELEM(index, property, action) DT_FOREACH_PROP_ELEM(DT_DRV_INST(index), property, action)
#define DT_INST_FOREACH_PROP_ELEM_SEP(index, property, action, separator) \
	DT_FOREACH_PROP_ELEM_SEP(DT_DRV_INST(index), property, action, separator)
#define DT_INST_FOREACH_STATUS_OKAY(action) \
	IF_ENABLED(DT_HAS_COMPAT_STATUS_OKAY(DT_DRV_COMPAT), (__CACHEDEV_JOIN(DT_EACH_INDEX_, DT_DRV_COMPAT, , )(action)))
