"""Follows a page as a reader would: each block as written, in order."""

import re
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile

from tests.servers import PATIENCE_SECONDS, wait_for

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
SHOWN = ("", "text")
"""The languages of what is only printed or drawn."""
JOB_ID = re.compile(r"^Job (\S{36})", re.MULTILINE)
_LONG_STUDY = re.compile(r"(?:\S*python -m|pytest) (benchmarks[\w./]*)")


def blocks(page):
    """Each with the file that it is to be saved as, if any, and its language."""
    found = BLOCK.findall((ROOT / page).read_text(encoding="utf-8"))
    return [each for each in found if each[1] not in SHOWN]


class Reader:
    """Someone with a terminal in a clone, and a Python prompt."""

    def __init__(self, environment, stack):
        self.environment, self._stack = environment, stack
        self._shell = self._last_id = ""
        self.printed, self.names = {}, {}

    def follow(self, page, own=None, **takers):
        """`own` has the reader's words for the page's, such as an address.

        A taker gets the blocks of its language that name no file.
        """
        for file, language, text in blocks(page):
            for theirs, ours in (own or {}).items():
                text = text.replace(theirs, ours)
            if file and language == "toml":
                Path(file).write_text(text)
            elif language == "python":
                exec(text, self.names)
            elif language == "sh":
                for line in text.replace("\\\n", "").splitlines():
                    self.type(line.partition(" #")[0].strip())
            else:
                takers[language](text)

    def type(self, line):
        if line.startswith(("source ", "export ")):
            self._shell += f"{line} && "
        elif study := _LONG_STUDY.match(line):  # It would take minutes or hours.
            path = ROOT / study[1].replace(".", "/")
            assert path.is_dir() or path.with_suffix(".py").exists(), line
        elif re.search(r"fracid (serve|worker)", line):
            self.printed[line] = self._stack.enter_context(self._in_another_terminal(line))
        elif not line.startswith("pip install"):
            done = subprocess.run(
                ["bash", "-c", self._shell + re.sub(r"\bID\b", self._last_id, line)],
                env=self.environment,
                capture_output=True,
                text=True,
                timeout=PATIENCE_SECONDS,
            )
            assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"
            self.printed[line] = done.stdout
            if job := JOB_ID.search(done.stdout):
                self._last_id = job[1]

    @contextmanager
    def _in_another_terminal(self, line):
        """Yields its log once it is ready. It takes a free port, which later commands then use."""
        ready = "ready for jobs" if "worker " in line else r"listening on (\S+)"
        command = ["bash", "-c", f"{self._shell}exec env {line}"]
        environment = self.environment | {"FRACID_LISTEN": "127.0.0.1:0"}
        with (
            NamedTemporaryFile() as log,
            subprocess.Popen(command, env=environment, stderr=log) as run,
        ):

            def announcement():
                said = Path(log.name).read_text()
                assert run.poll() is None, said
                return re.search(ready, said)

            try:
                if (found := wait_for(announcement)).lastindex:
                    self.environment["FRACID_SERVER"] = found[1]
                yield found.string
            finally:
                run.send_signal(signal.SIGTERM)
