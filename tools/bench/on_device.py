"""Arrays that stay on the device, so that no transfer is timed. It uses the C API directly."""

from ctypes import byref, c_size_t, c_void_p

import numpy as np
from race import Array, address

from twiddle._library import check, library
from twiddle._structs import struct

library.tw_opencl_queue.restype = library.tw_opencl_memory.restype = c_void_p


class Buffer:
    def __init__(self, context: c_void_p, content: Array) -> None:
        self.handle, self.like = c_void_p(), content
        check(library.tw_buffer_create(context, c_size_t(content.nbytes), byref(self.handle)))
        self.write(content)
        self.memory = c_void_p(library.tw_opencl_memory(self.handle, None))

    def write(self, content: Array) -> None:
        check(
            library.tw_buffer_write(
                self.handle, c_size_t(0), c_size_t(content.nbytes), address(content)
            )
        )

    def take(self) -> Array:
        """The content. Zeros are left, so that nobody is credited with another's result."""
        content = np.empty_like(self.like)
        check(
            library.tw_buffer_read(
                self.handle, c_size_t(0), c_size_t(content.nbytes), address(content)
            )
        )
        self.write(np.zeros_like(content))
        return content

    def __del__(self) -> None:
        library.tw_buffer_destroy(self.handle)


class Job:
    """A plan with its buffers, of which the last is the output. Calling it runs it, and waits."""

    def __init__(
        self, context: c_void_p, planner: str, arrays: list[Array], **options: object
    ) -> None:
        self.context, self.plan = context, c_void_p()
        self.queue = c_void_p(library.tw_opencl_queue(context))
        self.buffers = [Buffer(context, array) for array in arrays]
        check(
            library[f"tw_plan_{planner}"](
                context, byref(struct(f"{planner}_options", **options)), byref(self.plan)
            )
        )

    def __call__(self) -> None:
        execute = library.tw_execute if len(self.buffers) == 2 else library.tw_execute_pair
        check(execute(self.plan, *(buffer.handle for buffer in self.buffers)))
        check(library.tw_context_wait(self.context))

    def __del__(self) -> None:
        library.tw_plan_destroy(self.plan)
