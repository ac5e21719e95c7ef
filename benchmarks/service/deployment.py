"""A server, its workers and their Postgres: the faults that they suffer and what they consume."""

import os
import time
from collections import Counter
from itertools import cycle
from pathlib import Path

from benchmarks.service.setting import megabytes
from tests.servers import COMMAND, free_address

_TICKS = os.sysconf("SC_CLK_TCK")


class Deployment:
    def __init__(self, cluster, postgres, workers, slots, niceness):
        self.address = free_address()
        self.memory = {"server": [], "first worker": []}
        self._cluster = cluster
        self._postgres = postgres
        self._slots = slots
        self._worker_command = ("nice", "-n", str(niceness), COMMAND)
        self._server = self._start_server()
        self._workers = [self._start_worker().ready() for _ in range(workers)]
        self._victims = cycle(range(1, workers))
        self._stops = cycle(("immediate", "fast"))
        self._seconds_of_the_dead = Counter()

    def kill_worker(self):
        turn = next(self._victims)
        self._kill("workers", self._workers[turn].ready())
        self._workers[turn] = self._start_worker()

    def kill_server(self):
        self._kill("server", self._server)
        self._server = self._start_server()

    def restart_database(self):
        for worker in self._workers:
            worker.ready()  # A process cannot start without its database.
        self._seconds_of_the_dead["Postgres"] += _processor_seconds(self._postgres.pid)
        self._postgres.stop(next(self._stops))
        self._postgres.start()

    def note_memory(self):
        for role, program in (("server", self._server), ("first worker", self._workers[0])):
            self.memory[role].append(megabytes(program, "VmRSS"))

    def processor_seconds(self):
        living = {
            "workers": sum(_processor_seconds(worker.process.pid) for worker in self._workers),
            "server": _processor_seconds(self._server.process.pid),
            "Postgres": _processor_seconds(self._postgres.pid),
            "clients": time.process_time(),
        }
        own = {role: now + self._seconds_of_the_dead[role] for role, now in living.items()}
        busy, idle = _machine_seconds()
        return own | {"other programs": busy - sum(own.values()), "idle": idle}

    def _kill(self, role, program):
        self._seconds_of_the_dead[role] += _processor_seconds(program.process.pid)
        program.kill()

    def _start_server(self):
        flags = ("--workers", "0", "--listen", self.address)
        return self._cluster.start("serve", *flags, forked=False).listening()

    def _start_worker(self):
        flags = ("--workers", str(self._slots), "--threads", "1")
        return self._cluster.start("worker", *flags, command=self._worker_command, forked=False)


def _machine_seconds():
    """Busy and idle, over all cores."""
    ticks = Path("/proc/stat").read_text().split()[1:9]
    user, nice, system, idle, waiting, *rest = (int(each) / _TICKS for each in ticks)
    return user + nice + system + sum(rest), idle + waiting


def _processor_seconds(pid):
    """Of a process and its children, living or reaped."""
    ticks = 0
    for file in Path("/proc").glob("[0-9]*/stat"):
        try:
            _, parent, *rest = file.read_text().rpartition(")")[2].split()
        except OSError:
            continue
        if pid in (int(file.parent.name), int(parent)):
            ticks += sum(map(int, rest[9:13]))
    return ticks / _TICKS
