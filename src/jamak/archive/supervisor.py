"""Keep a pool's workers busy, and replace those that die or hang."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from queue import Empty, SimpleQueue

from jamak.archive import jobs
from jamak.archive.jobs import Advanced, Died, Failed, Job, Message, Ready, Setup
from jamak.archive.workers import Pool, Worker
from jamak.errors import JamakError
from jamak.index.store import Result
from jamak.options import ReadOptions

_TICK = 0.1  # seconds
_LONGEST_TICK = 1.0  # seconds; a longer wait means that we were suspended, and the workers with us


@dataclass(eq=False)
class _Member:
    worker: Worker
    slot: int
    listener: threading.Thread | None = None
    ready: bool = False
    job: Job | None = None
    fraction: float = 0.0
    silence: float = 0.0  # seconds since it last advanced


class Supervisor:
    def __init__(self, pool: Pool, options: ReadOptions, timeout: float, warn: Callable[[str], None]) -> None:
        self._pool, self._options, self._timeout = pool, options, timeout
        self._members: dict[int, _Member] = {}
        self._messages = SimpleQueue[tuple[_Member, Message]]()
        self._false_starts = 0
        self._warn, self._warned = warn, set[str]()

    @property
    def ready(self) -> int:
        return sum(member.ready for member in self._members.values())

    @property
    def has_room(self) -> bool:
        return any(member.ready and not member.job for member in self._members.values())

    @property
    def under_way(self) -> list[tuple[Job, float]]:
        """The jobs being read, each with the fraction done."""
        return [(member.job, member.fraction) for member in self._members.values() if member.job]

    def hire(self, waiting: int) -> None:
        """Fill empty slots, but start no worker that would find nothing to do."""
        wanted = min(self._pool.size, waiting + len(self.under_way))
        for slot in range(self._pool.size):
            if len(self._members) < wanted and slot not in self._members:
                member = _Member(self._pool.start(Setup(jobs.LOADER, self._options, slot)), slot)
                self._members[slot] = member
                member.listener = threading.Thread(target=self._listen, args=(member,), daemon=True)
                member.listener.start()

    def assign(self, job: Job) -> None:
        member = next(member for member in self._members.values() if member.ready and not member.job)
        member.job, member.fraction, member.silence = job, 0.0, 0.0
        member.worker.send(job)

    def outcomes(self) -> Iterator[tuple[Job, Result | Failed | Died]]:
        """Wait a moment, and give each job that has ended, however it did."""
        began = time.monotonic()
        try:
            arrived = [self._messages.get(timeout=_TICK)]
        except Empty:
            arrived = []
        waited = min(time.monotonic() - began, _LONGEST_TICK)
        arrived += [self._messages.get() for _ in range(self._messages.qsize())]
        for member in self._members.values():
            member.silence += waited
        for member, message in arrived:
            if self._members.get(member.slot) is member:
                yield from self._hear(member, message)
        for member in list(self._members.values()):
            if member.job and member.silence > self._timeout:
                self._stop(member)
                yield member.job, Failed(f"reading made no progress for {self._timeout:g} s (see --timeout)")

    def close(self) -> None:
        members = list(self._members.values())
        for member in members:
            self._stop(member)
        deadline = time.monotonic() + 5
        for member in members:
            if member.listener and member.listener.is_alive():
                member.listener.join(max(0, deadline - time.monotonic()))
        self._pool.close()

    def _listen(self, member: _Member) -> None:
        while True:
            message = member.worker.receive()
            self._messages.put((member, message))
            if isinstance(message, Died):
                return

    def _hear(self, member: _Member, message: Message) -> Iterator[tuple[Job, Result | Failed | Died]]:
        member.silence = 0.0
        if isinstance(message, JamakError):
            raise message
        if isinstance(message, Ready):
            member.ready, self._false_starts = True, 0
            for note in sorted(set(message.notes) - self._warned):  # every worker says the same of a GPU
                self._warned.add(note)
                self._warn(note)
            return
        if isinstance(message, Advanced):
            member.fraction = max(member.fraction, message.fraction)
            return
        if isinstance(message, Died) or (isinstance(message, Failed) and message.unforeseen):
            self._stop(member)
        if not member.ready:
            self._false_starts += 1
            if self._false_starts > self._pool.false_starts and not self.ready:
                cause = getattr(message, "cause", "")
                raise JamakError(f"the workers keep dying as they start ({cause}); if memory is short, use fewer")
        job, member.job = member.job, None
        if job:
            yield job, message

    def _stop(self, member: _Member) -> None:
        del self._members[member.slot]
        member.worker.kill()
