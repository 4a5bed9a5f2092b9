// The image kernels that have no settings but the shape. They are one program, because a driver
// takes time over each program even when it has it cached.
#include "filter/direct.cl"
#include "filter/transfer.cl"
#include "image/fill.cl"
#include "image/opacity.cl"
#include "image/planes.cl"
#include "restore/deblur/deblur.cl"
#include "restore/inpaint/classic.cl"
#include "restore/notch/notch.cl"
#include "watermark/watermark.cl"
