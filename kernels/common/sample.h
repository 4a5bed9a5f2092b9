/* Element types, numbered as the public tw_sample is. Shared by the host and the kernels. */
#pragma once

enum { SAMPLE_REAL, SAMPLE_UINT8, SAMPLE_UINT16 };
