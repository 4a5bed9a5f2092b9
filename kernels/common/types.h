/* Integer types for the headers that the host and the kernels share. */
#pragma once

#if defined(__OPENCL_VERSION__) || defined(__OPENCL_C_VERSION__)
typedef uint u32;
typedef ulong u64;
#else
#include <stdint.h>
typedef uint32_t u32;
typedef uint64_t u64;
#endif
