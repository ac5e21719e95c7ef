"""`python reading_script.py FOLDER ID...`: all that a client shows of some jobs, as JSON."""

import json
import sys
from pathlib import Path

import fracid


def read(client, job, folder):
    basic, full = client.get(job), client.get(job, full=True).result
    *_, watched = client.watch(job)
    full.write_report(folder / f"{job}.html")
    return {
        "listed": job in [status.id for status in client.jobs()],
        "documents": [basic.to_dict(), watched.to_dict(), full.to_dict()],
        "tables": [repr(basic.result), repr(client.wait(job)), full._repr_html_()],
        "fitted": {n: v.tolist() for path in full.fitted[:1] for n, v in path.outputs.items()},
        "panels": len(full.plot().axes) if full.fitted else 0,
    }


if __name__ == "__main__":
    with fracid.Client() as client:
        jobs = {job: read(client, job, Path(sys.argv[1])) for job in sys.argv[2:]}
    print(json.dumps({"package": fracid.__file__, "jobs": jobs, "solved": "numba" in sys.modules}))
