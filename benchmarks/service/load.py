"""Many small jobs on Postgres, while workers and the server are killed and the database restarts.

Exits with 1 if a job is lost or doubled, or its result is not that of an undisturbed run.
Linux only.
"""

import argparse
import re
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from statistics import median

from benchmarks.service.callers import Callers, job_of
from benchmarks.service.deployment import Deployment
from benchmarks.service.setting import cluster_at, spread
from fracid.v1.result_pb2 import Result
from tests.postgres import running_postgres
from tests.service.cluster import undisturbed

MEMORY_SAMPLES = 10
STORED = """
SELECT id, request_id, state, summary, result FROM jobs
LEFT JOIN results ON results.job_id = id LEFT JOIN full_results ON full_results.job_id = id
"""


def schedule(deployment, options):
    """Each event with the share of the jobs that must have ended before it, in order."""
    faults = {
        deployment.kill_worker: options.worker_kills,
        deployment.kill_server: options.server_kills,
        deployment.restart_database: options.restarts,
    }
    events = [((n + 0.5) / count, fault) for fault, count in faults.items() for n in range(count)]
    events += [((n + 1) / MEMORY_SAMPLES, deployment.note_memory) for n in range(MEMORY_SAMPLES)]
    return sorted(events, key=lambda event: event[0])


def run(deployment, options):
    callers = Callers(deployment.address, time.monotonic() + options.seconds)
    with ThreadPoolExecutor(options.clients) as pool:
        shares = (range(first, options.jobs, options.clients) for first in range(options.clients))
        clients = [pool.submit(callers.see_through, share) for share in shares]
        for share, event in schedule(deployment, options):
            while len(callers.ended) < share * options.jobs and wait(clients, 0.1).not_done:
                pass
            event()
        for client in clients:
            client.result()
    return callers


def count_faults(cluster, ended, submitted):
    """`ended` is what the clients saw, and the database must still say the same."""
    rows = cluster.rows(STORED)
    stored = {(int(row.request_id), row.id): row for row in rows}
    kept = [(n, job, stored[n, job.id]) for n, job in ended.items() if (n, job.id) in stored]

    def is_changed(number, job, row):
        return (
            row.state != "SUCCEEDED"
            or Result.FromString(row.summary) != job.result
            or Result.FromString(row.result)
            != undisturbed(job_of(number).SerializeToString(deterministic=True))
        )

    endings = Counter(re.findall(r"finished job=(\S+)", cluster.log()))
    return {
        "lost": submitted - len(kept),
        "doubled": max(0, len(rows) - submitted) + sum(count > 1 for count in endings.values()),
        "changed": sum(is_changed(*each) for each in kept),
    }


def figures(cluster, deployment, callers):
    jobs = callers.ended.values()
    first = min(job.create_time.ToMilliseconds() for job in jobs)
    seconds = (max(job.finish_time.ToMilliseconds() for job in jobs) - first) / 1e3
    yield f"{len(jobs) / seconds:.1f} jobs per second, over {seconds:.1f} s"
    yield f"GetJob: {spread(callers.polls)}; {callers.unanswered:,} calls met an outage"
    fits = [float(each) for each in re.findall(r"finished job=.* seconds=(\S+)", cluster.log())]
    yield f"A fit itself took a median of {1e3 * median(fits):.0f} ms"
    again = cluster.rows("SELECT finished_at - started_at FROM jobs WHERE attempt > 1")
    if again:
        longest = max(delay for (delay,) in again).total_seconds()
        yield f"{len(again)} jobs were interrupted, and took {longest:.1f} s at most"
    for role, megabytes in deployment.memory.items():
        yield f"MB of the {role}, at each tenth: {' '.join(f'{each:.0f}' for each in megabytes)}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=20_000)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--workers", type=int, default=2, help="the first is never killed")
    parser.add_argument("--slots", type=int, default=1, help="of each worker")
    parser.add_argument("--nice", type=int, default=0, help="the workers' niceness")
    parser.add_argument("--worker-kills", type=int, default=20)
    parser.add_argument("--server-kills", type=int, default=1)
    parser.add_argument("--restarts", type=int, default=4, help="of Postgres; every other a crash")
    parser.add_argument("--seconds", type=float, default=3_600, help="when to give up")
    options = parser.parse_args()
    if options.worker_kills and options.workers < 2:
        parser.error("--worker-kills needs two workers or more")
    with running_postgres(durable=True) as postgres, cluster_at(postgres.new_database()) as cluster:
        deployment = Deployment(cluster, postgres, options.workers, options.slots, options.nice)
        before = deployment.processor_seconds()
        callers = run(deployment, options)
        spent = {role: now - before[role] for role, now in deployment.processor_seconds().items()}
        faults = count_faults(cluster, callers.ended, options.jobs)
        lines = list(figures(cluster, deployment, callers)) if callers.ended else []
    print(f"{options.jobs:,} jobs:", ", ".join(f"{n} {kind}" for kind, n in faults.items()))
    print(*lines, sep="\n")
    costs = (f"{role} {1e3 * seconds / options.jobs:.1f}" for role, seconds in spent.items())
    print("Processor ms per job, restarts included:", ", ".join(costs))
    sys.exit(any(faults.values()))


if __name__ == "__main__":
    main()
