"""Hand files to the workers, and give back what became of each."""

import os
import sqlite3
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from jamak.archive import copying
from jamak.archive.claims import Claims
from jamak.archive.content import Found
from jamak.archive.jobs import Died, Failed, Job
from jamak.archive.supervisor import Supervisor
from jamak.errors import cause_of
from jamak.index import files
from jamak.index.store import Result


@dataclass(frozen=True, slots=True)
class Task:
    file_id: int
    found: Found
    retried: bool = False


class ReadElsewhere:
    """Another indexer has read the file since it was found."""


class Unfinished:
    """The file is still being written."""


Outcome = Result | Failed | ReadElsewhere | Unfinished


class Dispatcher:
    """`report` is called as `Observer.reading` is, of all `tasks`, however many calls of `read` share them."""

    def __init__(
        self,
        db: sqlite3.Connection,
        claims: Claims,
        tasks: Sequence[Task],
        report: Callable[[int, int, float, int], None],
    ) -> None:
        self._db, self._claims, self._report = db, claims, report
        self._sizes = {task.file_id: task.found.size + 1 for task in tasks}
        self._total_bytes = sum(self._sizes.values())
        self._done = self._done_bytes = 0

    def finish(self, task: Task) -> None:
        """Count a task as done."""
        self._done += 1
        self._done_bytes += self._sizes[task.file_id]

    def report(self, workers: int, under_way: float = 0.0) -> None:
        self._report(self._done, len(self._sizes), (self._done_bytes + under_way) / self._total_bytes, workers)

    def read(self, tasks: Sequence[Task], supervisor: Supervisor) -> Iterator[tuple[Found, Outcome]]:
        """The caller stores each outcome before it asks for the next, since the file is claimed only until then."""
        waiting = deque(tasks)
        active: dict[str, Task] = {}
        while waiting or active:
            supervisor.hire(len(waiting))
            for _ in range(len(waiting)):
                if not supervisor.has_room:
                    break
                task = waiting.popleft()
                if not self._claims.take(task.file_id):
                    waiting.append(task)  # the other indexer may yet be killed
                    continue
                found, outcome = self._look_again(task.found)
                if outcome is None:
                    active[found.path] = replace(task, found=found)
                    supervisor.assign(Job(found.path, found.size, found.mtime_ns))
                else:
                    yield found, outcome
                    self.finish(task)
                    self._claims.release(task.file_id)
            for job, ending in supervisor.outcomes():
                task = active.pop(job.path)
                if isinstance(ending, Died) and not task.retried:  # it may have been the machine, not the file
                    waiting.appendleft(replace(task, retried=True))
                else:
                    yield task.found, _outcome(task.found, ending)
                    self.finish(task)
                self._claims.release(task.file_id)
            part = sum(self._sizes[active[job.path].file_id] * fraction for job, fraction in supervisor.under_way)
            self.report(supervisor.ready, part)

    def _look_again(self, before: Found) -> tuple[Found, Outcome | None]:
        """The file as it is now, days perhaps after it was found, and why it is not to be read after all."""
        try:
            found = Found(before.path, os.stat(before.path), before.known, before.root, lambda: None)
        except OSError as error:
            return before, Failed(cause_of(error))
        known = files.by_path(self._db, found.path)
        read_since = known and known.read_at != (before.known and before.known.read_at)
        if known and read_since and known.content and known.content.digest:  # noqa: SIM102
            if known.content == found.holding(known.content):
                return found, ReadElsewhere()
        has_changed = found.stamp[:2] != before.stamp[:2]
        if has_changed and not found.is_named and copying.age(found.mtime_ns, found.ctime_ns) < copying.RECENT_SECONDS:
            return found, Unfinished()
        return found, None


def _outcome(found: Found, ending: Result | Failed | Died) -> Outcome:
    if isinstance(ending, Result):
        return replace(ending, content=found.holding(ending.content))
    if not found.is_named and copying.has_changed(found):  # half an MP4 is no video yet
        return Unfinished()
    return ending if isinstance(ending, Failed) else Failed(f"the reader crashed on it twice ({ending.cause})")
