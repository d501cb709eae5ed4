/* The board's nodes, for <zephyr/devicetree.h>. A program that is compiled for no board has none. */
