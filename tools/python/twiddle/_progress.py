"""Long jobs. They run on a thread of their own, so that the caller's can hear Ctrl-C."""

import ctypes
import queue
import threading
from collections.abc import Callable

from ._library import library

Progress = Callable[[float], object]
_Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_double)


def watch(plan: ctypes.c_void_p, work: Callable[[], None], progress: Progress | None) -> None:
    """Anything that is raised here, also by `progress`, cancels the work."""
    news: queue.SimpleQueue[float | Exception | None] = queue.SimpleQueue()
    cancelled, finished = threading.Event(), threading.Event()

    def hear(user: object, done: float) -> bool:
        if progress:
            news.put(done)
        return cancelled.is_set()

    def labour() -> None:
        callback = _Callback(hear)
        library.tw_plan_set_progress(plan, callback, None)
        try:
            work()
        except Exception as error:
            news.put(error)
        finally:
            library.tw_plan_set_progress(plan, None, None)
            finished.set()
            news.put(None)

    threading.Thread(target=labour).start()
    try:
        while (item := _next(news)) is not None:
            if isinstance(item, Exception):
                raise item
            if progress:
                progress(item)
    finally:
        cancelled.set()
        finished.wait()


def _next(news: "queue.SimpleQueue[float | Exception | None]") -> float | Exception | None:
    while True:
        try:
            return news.get(timeout=0.1)  # on Windows, no signal ends a wait
        except queue.Empty:
            continue
