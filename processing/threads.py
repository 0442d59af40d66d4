"""Makes QGIS's background threads safe for pyproj."""

import ctypes
import threading

_thread = threading.local()


def keep_python_state() -> None:
    """Keep this thread's Python state for as long as the thread lives.

    QGIS reuses its threads, and Python drops a thread's state after each run. pyproj 3.7 then frees the thread's PROJ
    context but keeps the pointer, so the next run there crashes QGIS (pyproj issue 1509). An ``Ensure`` that is never
    released prevents the drop, at the cost of a few kilobytes a thread.
    """
    if not getattr(_thread, "kept", False):
        ctypes.pythonapi.PyGILState_Ensure()
        _thread.kept = True
