import os
import shutil
import subprocess
import sys
from pathlib import Path

import fracid_identification

LOAD = "from fracid_identification.solver.warm_up import ensure_compiled; ensure_compiled(print)"
EVERY_KERNEL = """
import fracid
from fracid_identification.solver.compilation import announcing_compilation

with announcing_compilation(print):
    for settings in ({"objective": "filter"}, {"method": "implicit"}):
        data = {"t": [0, 1, 2, 3, 4, 5], "x": [1, 0.6, 0.4, 0.2, 0.15, 0.1]}
        fracid.fit({"x": "-k*x"}, data, parameters={"k": (0, 1)}, seed=1, **settings)
"""
SMALL_KERNEL = """
from fracid_identification.solver.compilation import announcing_compilation, kernel

with announcing_compilation(print):
    assert kernel(lambda x: 2 * x)(1) == 2
"""


def test_a_new_process_compiles_none_of_the_kernels_again():
    subprocess.check_call([sys.executable, "-c", LOAD])
    assert subprocess.check_output([sys.executable, "-c", f"{LOAD}\n{EVERY_KERNEL}"]) == b""


def test_a_kernel_compiles_once_with_a_notice_though_the_package_cannot_be_written_to(tmp_path):
    package = tmp_path / "site" / "fracid_identification"
    source = Path(fracid_identification.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "small.py").write_text(SMALL_KERNEL)
    # A file in the cache folder's place stops root too, which permissions would not.
    for folder in {path.parent for path in package.rglob("*.py")}:
        (folder / "__pycache__").touch()
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path / "cache")}

    def load():
        command = [sys.executable, "-c", "import fracid_identification.small"]
        return subprocess.check_output(command, cwd=package.parent, env=environment, text=True)

    assert "This happens once" in load()
    assert load() == ""
    assert not list(package.rglob("*.nbc"))
    assert list(tmp_path.rglob("*.nbc"))
