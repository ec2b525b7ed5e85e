"""Who does the tasks: this process, one process for each core, or a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from itertools import groupby, islice
from multiprocessing.connection import Connection
from typing import NamedTuple

from layercast.core.errors import Error, LinkError
from layercast.core.extras import import_extra
from layercast.core.files import cause
from layercast.sims.sweep.parcels import Packer, perform_parcel
from layercast.sims.sweep.tasks import Desk, Done, Task

SECONDS_ALONE = 1.0
SECONDS_WORTH_A_POOL = 5.0
MOST_PROCESSES_ON_WINDOWS = 61
MOST_TRIALS_A_JOB = 2500
LEAST_JOBS_A_WORKER = 4

log = logging.getLogger(__name__)


class Pool(NamedTuple):
    executor: Executor
    size: Callable[[], int]


class Crew(ExitStack):
    """Unless told who should work, it starts alone, and calls in the other cores if the work proves long."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        super().__init__()
        self._workers, self._scheduler = workers, scheduler
        self._pool: Pool | None = None
        self.desk = Desk()
        self.enter_context(redirect_stdout(sys.stderr))  # What a plug-in prints is no part of the results.

    def perform(self, tasks: Sequence[Task]) -> Iterator[Done]:
        """In the order in which they finish."""
        began = time.process_time()
        for count, task in enumerate(tasks):
            self._pool = self._pool or self._hire(time.process_time() - began, count, len(tasks) - count)
            if self._pool:
                yield from _share_out(tasks[count:], self._pool)
                return
            yield self.desk.perform([task])

    def _hire(self, spent: float, done: int, left: int) -> Pool | None:
        if self._scheduler:
            return self.enter_context(_cluster(self._scheduler))
        is_long = spent > SECONDS_ALONE and spent * left > SECONDS_WORTH_A_POOL * done and left > 1
        count = self._workers or (_cores() if is_long else 1)
        return self.enter_context(_processes(count)) if count > 1 else None


def _share_out(tasks: Sequence[Task], pool: Pool) -> Iterator[Done]:
    """Only a few jobs wait at a time, since each holds a copy of its picture."""
    jobs, packer = _jobs(tasks, pool.size()), Packer()
    running: set[Future[Done]] = set()
    while True:
        parcels = [packer.pack(job) for job in islice(jobs, max(2 * pool.size() - len(running), 0))]
        try:
            running |= {pool.executor.submit(perform_parcel, *parcel) for parcel in parcels}
            if not running:
                return
            finished, running = wait(running, return_when=FIRST_COMPLETED)
            for future in finished:
                yield future.result()
        except Exception as error:  # Each kind of executor has its own.
            raise Error(f"a worker failed: {cause(error)}") from error


def _jobs(tasks: Sequence[Task], workers: int) -> Iterator[list[Task]]:
    """Tasks that share a bench stay together, as far as that leaves every worker enough to do."""
    total = sum(len(task.trials) for task in tasks)
    most = min(total / (LEAST_JOBS_A_WORKER * workers), MOST_TRIALS_A_JOB)
    for _, alike in groupby(tasks, key=lambda task: task.cell.bench_key):
        job: list[Task] = []
        for task in alike:
            job.append(task)
            if sum(len(each.trials) for each in job) >= most:
                yield job
                job = []
        if job:
            yield job


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return min(os.cpu_count() or 1, MOST_PROCESSES_ON_WINDOWS)


@contextmanager
def _processes(count: int) -> Iterator[Pool]:
    context = multiprocessing.get_context("spawn")
    watched, lifeline = context.Pipe(duplex=False)
    with watched, ProcessPoolExecutor(count, context, _follow_parent, (watched,)) as executor, lifeline:
        yield Pool(executor, lambda: count)


def _follow_parent(watched: Connection) -> None:
    """A worker ends the moment that its parent lets go of the pipe, even if the parent was killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            watched.recv()
        os._exit(0)

    sys.stdout = sys.stderr
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    distributed = import_extra("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise LinkError(f"cannot reach a Dask scheduler at {address}: {cause(error)}") from error
    with client:
        if not client.nthreads():
            log.warning("the scheduler at %s has no workers yet: waiting for one", address)
        yield Pool(client.get_executor(pure=False), lambda: max(sum(client.nthreads().values()), 1))
