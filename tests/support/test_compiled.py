"""A kernel's cache on disk is used again, but never after a change in what it takes from another file."""

import os
import subprocess
import sys

from tests.builders import ROOT

HEAD = "from pierrel_bayes.support.compiled import kernel, step\n"
FILES = {
    "numbers.py": "SCALE = 10\n",
    "inner.py": HEAD + "@step\ndef inner(x):\n    return x + 1\n",
    "middle.py": HEAD + "from made.inner import inner\n@step\ndef middle(x):\n    return inner(x)\n",
    "outer.py": HEAD
    + "from made.middle import middle\nfrom made.numbers import SCALE\n"
    + "@kernel\ndef outer(x):\n    return SCALE * middle(x)\n",
}


def test_a_change_in_another_file_is_noticed(tmp_path):
    def run():
        script = "from made.outer import outer; print(outer(1), len(outer.stats.cache_hits))"
        env = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-Bc", script], cwd=tmp_path, env=env, text=True).split()

    (made := tmp_path / "made").mkdir()
    for name, text in FILES.items():
        (made / name).write_text(text)
    assert (run(), run()) == (["20", "0"], ["20", "1"])
    (made / "inner.py").write_text(FILES["inner.py"].replace("+ 1", "+ 2"))
    assert run() == ["30", "0"]
    (made / "numbers.py").write_text("SCALE = 100\n")
    assert run() == ["300", "0"]
