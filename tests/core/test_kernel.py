import os
import subprocess
import sys

PROGRAM = """
import subprocess, sys
from layercast.core.kernel import is_cache_lasting, kernel

@kernel
def double(number):
    return 2 * number

print(double(21), is_cache_lasting(), sum(double.stats.cache_hits.values()), flush=True)
if len(sys.argv) == 1:
    subprocess.run([sys.executable, __file__, "as a child"], check=True)
"""


def test_with_no_cache_folder_children_still_share_kernels_and_nothing_is_left(tmp_path):
    (program := tmp_path / "program.py").write_text(PROGRAM)
    (blocked := tmp_path / "__pycache__").touch()  # Not even root can make a folder in a file.
    (temporary := tmp_path / "temporary").mkdir()
    places = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), str(blocked))
    environment = os.environ | places | {"TMPDIR": str(temporary)}
    output = subprocess.check_output([sys.executable, program], env=environment, text=True)
    assert output.splitlines() == ["42 False 0", "42 True 1"]
    assert not any(temporary.iterdir())
