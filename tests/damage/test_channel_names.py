import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from layercast.channel.names import STAGES, parse_channel
from layercast.core.errors import InputError

VALUES = st.sampled_from(
    ["0", "1", "0.5", "1e-320", "1e-99", "-1", "0..1", "0.1..0.4", "9", "1e9", "inf", "picture", ""]
)
KEYS = st.sampled_from(["length", "r", "bad", "good", "k", "doppler", "fading", "jitter", "ebn0"])
STAGE = st.builds(
    lambda name, first, rest: f"{name}:{first}" + "".join(f",{key}={value}" for key, value in rest.items()),
    st.sampled_from([name for name in STAGES if name != "trace"]),
    VALUES,
    st.dictionaries(KEYS, VALUES, max_size=1),
)


@settings(max_examples=10 * settings().max_examples)
@given(st.lists(STAGE, min_size=1, max_size=2).map("+".join) | st.text(max_size=12))
@example("gilbert:1e-99,r=1e-99+gilbert:1e-99,r=1e-99")
@example("bits:1e-320,length=1e9+bits:1e-320,length=1e9")
def test_any_name_either_works_or_is_refused_in_one_line(name):
    try:
        model = parse_channel(name)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert all(0 <= condition.loss.rate <= 1 for condition in model.conditions())
        assert len(model.start(np.random.default_rng(0)).carry([bytes(40)] * 3)) <= 12
