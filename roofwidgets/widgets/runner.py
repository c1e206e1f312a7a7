"""Runs a panel's slow work off the kernel's thread. The newest request wins."""

import atexit
import contextlib
import math
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from typing import Any

from joblib.parallel import LokyBackend, get_active_backend, parallel_config

# Held by whoever changes a panel. Linked panels change each other from their own threads, so a
# lock for each panel could deadlock.
PAGE_LOCK = threading.RLock()

_SECONDS_BETWEEN_FRAMES = 0.1
# Nothing can cancel synchronous work from the page, so it ends by itself.
_SYNCHRONOUS_SECONDS = 10.0
_SECONDS_TO_END = 5.0
_this_thread = threading.local()
_runners: "weakref.WeakSet[Runner]" = weakref.WeakSet()


@atexit.register
def _end_all_work() -> None:
    """Stop and await all work at exit, since Python can abort if a thread is inside NumPy."""
    deadline = time.monotonic() + _SECONDS_TO_END
    if not PAGE_LOCK.acquire(timeout=_SECONDS_TO_END):
        return
    runners = list(_runners)
    for runner in runners:
        runner.close()
    PAGE_LOCK.release()
    for runner in runners:
        runner.wait(deadline - time.monotonic())


@contextlib.contextmanager
def in_this_thread() -> Iterator[None]:
    """A context in which every runner does this thread's requests synchronously."""
    _this_thread.does_the_work = True
    try:
        yield
    finally:
        _this_thread.does_the_work = False


def _joblib_choice() -> dict[str, Any]:
    """What `joblib.parallel_config` has set on this thread, if anything."""
    backend, n_jobs = get_active_backend()
    if n_jobs is None and isinstance(backend, LokyBackend):
        return {}
    return {"backend": backend, "n_jobs": n_jobs}


class Request:
    """One piece of work, with the means to stop it and to show its progress."""

    def __init__(
        self, work: Callable[["Request"], Any], done: Callable[[Any], object] | None
    ) -> None:
        self.work = work
        self.done = done
        self.stop = threading.Event()
        self.stale = False
        self.limit = math.inf
        self.timed_out = False
        self.in_background = False
        #: Whether only its end is seen, as in a recording.
        self.is_recorded = getattr(_this_thread, "does_the_work", False)
        self._began = time.monotonic()
        self._next_frame = -math.inf

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def stopped(self) -> bool:
        """Whether the work should end: it was cancelled or overtaken, or its time is up."""
        self.timed_out = self.timed_out or self.seconds > self.limit
        return self.timed_out or self.stop.is_set()

    def pause(self, seconds: float) -> None:
        """Wait for a newer request, if one could come meanwhile."""
        if self.in_background:
            self.stop.wait(seconds)

    def publish(self, show: Callable[..., object], *arguments: Any) -> None:
        """Call `show`, unless a newer request has come."""
        with PAGE_LOCK:
            if not self.stale:
                show(*arguments)

    def stream(self, show: Callable[..., object], *arguments: Any) -> None:
        """Like `publish`, but drop frames so that drawing leaves most of the time to the work."""
        began = time.monotonic()
        if began >= self._next_frame:
            self.publish(show, *arguments)
            ended = time.monotonic()
            self._next_frame = ended + max(_SECONDS_BETWEEN_FRAMES, 3 * (ended - began))


class Runner:
    """Runs requests on one daemon thread, which lives only while there is work."""

    def __init__(
        self,
        on_error: Callable[[Exception], object],
        on_busy: Callable[[bool], object],
        synchronous: bool = False,
    ) -> None:
        self.synchronous = synchronous
        self.limit = _SYNCHRONOUS_SECONDS if synchronous else math.inf
        self._on_error = on_error
        self._on_busy = on_busy
        self._joblib = _joblib_choice()
        self._newest: Request | None = None
        self._running: Request | None = None
        self._waiting: Request | None = None
        self._thread: threading.Thread | None = None
        self._closed = False
        with PAGE_LOCK:
            _runners.add(self)

    def submit(
        self,
        work: Callable[[Request], Any],
        done: Callable[[Any], object] | None = None,
        overtake: bool = True,
    ) -> None:
        """Run ``work(request)``, then ``done(its value)`` unless a newer request has come.

        Without `overtake`, work that is under way is finished and shown first.
        """
        request = Request(work, done)
        request.limit = self.limit
        with PAGE_LOCK:
            if self._closed:
                return
            if overtake:
                self.abandon()
            self._newest = request
            self._joblib = _joblib_choice() or self._joblib
            self._on_busy(True)
            if not (self.synchronous or request.is_recorded):
                self._waiting, request.in_background = request, True
                if self._thread is None:
                    self._thread = threading.Thread(
                        target=self._serve, name="roofwidgets", daemon=True
                    )
                    self._thread.start()
                return
        try:
            self._run(request)
        finally:
            self._on_busy(False)

    def cancel(self) -> None:
        """Ask the work to end. What it has found so far is still shown."""
        if request := self._newest:
            request.stop.set()

    def abandon(self) -> None:
        """Ask the work to end, and show nothing more of it."""
        with PAGE_LOCK:
            for request in filter(None, [self._running, self._newest]):
                request.stale = True
                request.stop.set()
            self._newest = self._waiting = None

    @property
    def timed_out(self) -> bool:
        """Whether the newest work was ended by the time limit."""
        return self._newest is not None and self._newest.timed_out

    @property
    def idle(self) -> bool:
        """Whether there is no work in the background."""
        return self._thread is None

    @property
    def working(self) -> bool:
        """Whether a thread other than the caller's is at work."""
        return self._thread not in (None, threading.current_thread())

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the thread has ended, and say whether that came in time."""
        with PAGE_LOCK:
            thread = self._thread
        if thread:
            thread.join(timeout)
        return not (thread and thread.is_alive())

    def close(self) -> None:
        """Abandon the work and take no more."""
        self._closed = True
        self.abandon()

    def joblib_config(self) -> contextlib.AbstractContextManager[Any]:
        """The last joblib configuration under which the panel was made or used.

        joblib keeps it for each thread, and a click comes long after the ``with`` block ended.
        """
        return parallel_config(**self._joblib) if self._joblib else contextlib.nullcontext()

    def _serve(self) -> None:
        while True:
            with PAGE_LOCK:
                request = self._running = self._waiting
                self._waiting = None
                if request is None:
                    self._on_busy(False)
                    if self._waiting is None:  # An observer of `busy` may have asked for more.
                        self._thread = None
                        return
                    continue
            self._run(request)

    def _run(self, request: Request) -> None:
        try:
            with self.joblib_config():
                value = request.work(request)
            if request.done:
                request.publish(request.done, value)
        except (Exception, SystemExit) as error:
            request.publish(self._on_error, error)
