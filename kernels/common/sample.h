/* Element types, shared by the host and the kernels. An integer type's number is its size. */
#pragma once

enum { SAMPLE_REAL, SAMPLE_UINT8, SAMPLE_UINT16 };
