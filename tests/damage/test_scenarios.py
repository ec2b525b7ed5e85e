import json

from hypothesis import given
from hypothesis import strategies as st

import layercast as lc
from layercast.sims.sweep.scenario import RIVAL_KEYS, SCENARIO_KEYS, SHIPPED, read_scenario

OPTIONS = ["codec", "scheme", "packets", "packet_size", "expect", "goal", "priority", "box", "regions"]
OPTIONS += ["bandwidth_ratio", "preset", "airtime", "inner", "order"]
ATOMS = st.sampled_from(
    ["true", "-1", "0", "7", "1e400", "nan", "0.5", "1979-05-27", "[]", "{}", "{a = [1]}"]
)
VALUES = (
    ATOMS
    | st.text(max_size=5).map(json.dumps)
    | st.lists(ATOMS, max_size=3).map(lambda some: f"[{', '.join(some)}]")
)
LINES = st.builds("{} = {}".format, st.sampled_from([*SCENARIO_KEYS, *RIVAL_KEYS, *OPTIONS]), VALUES)
MADE_UP = st.lists(LINES | st.just("[[rival]]"), max_size=6).map(lambda lines: "\n".join(lines).encode())


@given(st.data())
def test_a_scenario_is_read_or_refused_in_one_line(damaged, tmp_path, data):
    shipped = st.sampled_from(sorted(SHIPPED.glob("*.toml"))).flatmap(lambda path: damaged(path.read_bytes()))
    (path := tmp_path / "scenario.toml").write_bytes(data.draw(shipped | MADE_UP))
    try:
        scenario = read_scenario(path, OPTIONS)
    except lc.InputError as error:
        assert "\n" not in str(error)
    else:
        assert scenario.variants
        assert scenario.effort.trials >= 1
