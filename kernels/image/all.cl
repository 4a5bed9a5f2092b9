// The image kernels that have no settings but the shape. They are one program, because a driver
// takes time over each program even when it has it cached.
#include "image/classic.cl"
#include "image/deblur.cl"
#include "image/direct.cl"
#include "image/fill.cl"
#include "image/notch.cl"
#include "image/opacity.cl"
#include "image/planes.cl"
#include "image/transfer.cl"
#include "image/watermark.cl"
