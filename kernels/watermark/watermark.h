/* The watermark's geometry. MARK_* belong to the stored format (docs/watermark.md) and may never
 * change; SEARCH_* are the detector's own. */
#pragma once

enum { MARK_RINGS = 40, MARK_SECTORS = 90, MARK_SIDE = 640 };
#define MARK_LOWEST 0.07f                 /* cycles a pixel */
#define MARK_CELL 0.03490658503988659154f /* π / MARK_SECTORS: in angle, and in log radius */

/* The search goes in thirds of a cell, over every angle and over scales from a half to two. */
enum {
  SEARCH_FINE = 3,
  SEARCH_REACH = 60,
  SEARCH_SCALES = 2 * SEARCH_REACH + 1,
  SEARCH_ANGLES = MARK_SECTORS * SEARCH_FINE,
  SEARCH_RADII = MARK_RINGS * SEARCH_FINE + 2 * SEARCH_REACH,
  SEARCH_SURROUND = 10 /* radii on each side that a cell is compared with */
};
