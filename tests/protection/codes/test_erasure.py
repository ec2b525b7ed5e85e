import os
import subprocess
import sys
from functools import reduce
from itertools import combinations
from operator import xor

import numpy as np
import pytest
import reedsolo

from layercast.protection.codes.erasure import Cover, make_parity, repair


def random_sources(count, width):
    return np.random.default_rng(count).integers(0, 256, (count, width), dtype=np.uint8)


def repaired(sources, lost, covers):
    """Which sources are known after repair. Each of them is checked."""
    known = ~np.isin(np.arange(len(sources)), lost)
    held = sources * known[:, None]
    repair(held, known, covers, make_parity(sources, covers))
    assert np.array_equal(held, sources * known[:, None])
    return known


@pytest.mark.parametrize("width", [1, 32, 45])
def test_parity_is_the_cauchy_sum_in_reedsolos_arithmetic(width):
    reedsolo.init_tables()
    sources, covers = random_sources(20, width), [Cover(20, 0, 20), Cover(255, 3, 9)]
    expected = [
        [
            reduce(xor, (reedsolo.gf_div(column[i], row ^ i) for i in range(first, end)))
            for column in sources.T.tolist()
        ]
        for row, first, end in covers
    ]
    assert make_parity(sources, covers).tolist() == expected


def test_any_k_packets_of_n_repair_and_fewer_repair_nothing():
    sources = random_sources(5, 7)
    for count in (4, 5):
        for kept in combinations(range(9), count):
            covers = [Cover(row, 0, 5) for row in kept if row >= 5]
            lost = sorted(set(range(5)) - set(kept))
            assert repaired(sources, lost, covers).sum() == (5 if count == 5 else 5 - len(lost))


def test_the_longest_code_repairs_from_parity_alone():
    assert repaired(
        random_sources(128, 40), range(128), [Cover(row, 0, 128) for row in range(128, 256)]
    ).all()


def test_windows_are_solved_jointly_and_as_far_as_they_go():
    covers = [Cover(2, 0, 2), Cover(5, 0, 4), Cover(8, 0, 6)]
    assert repaired(random_sources(6, 9), [0, 1, 4, 5], covers).tolist() == [True] * 4 + [False] * 2


def test_rows_past_the_field_still_repair():
    assert repaired(random_sources(256, 8), range(100), [Cover(row, 0, 256) for row in range(256, 357)]).all()


def test_a_processor_without_vector_instructions_makes_the_same_parity(tmp_path):
    script = (
        "import sys, numpy as np; from layercast.protection.codes import erasure as e;"
        "sources = np.frombuffer(sys.stdin.buffer.read(), np.uint8).reshape(100, 70);"
        "parity = e.make_parity(sources, [e.Cover(row, 0, 100) for row in range(100, 256)]);"
        "assert 'avx2.pshuf' not in str(e._add_products.inspect_llvm());"
        "sys.stdout.buffer.write(parity.tobytes())"
    )
    sources = random_sources(100, 70)
    plain = os.environ | {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    run = subprocess.run(
        [sys.executable, "-c", script], input=sources.tobytes(), env=plain, capture_output=True, check=True
    )
    assert run.stdout == make_parity(sources, [Cover(row, 0, 100) for row in range(100, 256)]).tobytes()
