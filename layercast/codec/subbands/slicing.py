"""A chain's codeword to layers, each with its label and the distortion that it removes."""

from collections import defaultdict

import numpy as np

from layercast.codec.entropy.range_coder import FLUSH_BYTES, codeword
from layercast.codec.header import Header
from layercast.codec.subbands.chain import BAND, PASS, PLANE, REACH_BYTES, ChainCoder, depth_of, stage_of
from layercast.core.layer import Layer
from layercast.core.picture import Array


def slice_layers(header: Header, coder: ChainCoder, name: str, errors: Array) -> dict[int, list[Layer]]:
    """For each stage, a layer for each pass that gained anything. `errors` weights each band's gains."""
    progress, lead = coder.progress, b"" if coder.reach is None else coder.reach.to_bytes(REACH_BYTES)
    data = lead + codeword(coder.coder)
    sweeps = progress.sweeps[: coder.sweeps_done + 1]  # The last may be unfinished.
    ends = progress.ends[: len(sweeps)] + len(lead) + FLUSH_BYTES
    gains = np.cumsum(progress.gains[: len(sweeps)] * errors[sweeps[:, BAND]])
    stages = stage_of(header, sweeps[:, BAND]) * header.by_resolution
    layers, start, gained, first = defaultdict(list), 0, 0.0, 0
    for last in np.flatnonzero(np.diff(depth_of(sweeps), append=-1) | np.diff(stages, append=-1)).tolist():
        closes_chain = start > 0 and last == len(sweeps) - 1
        if ends[last] > start and (gains[last] != gained or closes_chain):
            lengths, removed = ends[first : last + 1] - start, gains[first : last + 1] - gained
            knots = dict(zip(lengths.tolist(), removed.tolist(), strict=True))
            stage = int(stages[last])
            label = ", ".join(filter(None, [name, _place(header, stage, sweeps[last])]))
            layers[stage].append(Layer(data[start : ends[last]], tuple(knots.items()), label, progress.chain))
            start, gained, first = ends[last], gains[last], last + 1
    return layers


def _place(header: Header, stage: int, sweep: Array) -> str:
    if not header.by_resolution:
        return f"plane {sweep[PLANE]}, pass {sweep[PASS] + 1}"
    bands = f"level {header.levels + 1 - stage}" if stage else "coarsest subband"
    return f"{bands}, plane {sweep[PLANE]}"
