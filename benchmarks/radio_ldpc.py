"""Compare the LDPC code with the better of 5G NR's two base graphs, under the same decoder.

    python benchmarks/radio_ldpc.py FOLDER

FOLDER holds bg1.csv and bg2.csv, the tables of 3GPP TS 38.212 as the py3gpp package ships them in
py3gpp/codes. Each figure is the Eb/N0 in dB at which BPSK over Gaussian noise loses 1 packet in 100.
The codes are linear, so both send the word of all zeros.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
from radio_waterfalls import least_snr

from layercast.channel.constellation import transmit
from layercast.protection.soft import min_sum
from layercast.protection.soft.graph import DATA_COLUMNS, PUNCTURED_COLUMNS, Graph, lifted_graph
from layercast.protection.soft.ldpc import KNOWN_ZERO

NR_FAMILIES = (2, 3, 5, 7, 9, 11, 13, 15)
NR_MAX_LIFT = 384


def nr_graphs(folder, data_bits, sent_bits):
    """Each base graph that can hold the data, lifted as the standard says, and its number of data columns."""
    filled = 10 if data_bits > 640 else 9 if data_bits > 560 else 8 if data_bits > 192 else 6
    for name, data_columns, used in (("bg1.csv", 22, 22), ("bg2.csv", 10, filled)):
        lifts = [(family << power, index) for index, family in enumerate(NR_FAMILIES) for power in range(9)]
        lift, index = min(pair for pair in lifts if pair[0] * used >= data_bits)
        if lift > NR_MAX_LIFT:
            continue
        table = np.genfromtxt(folder / name, delimiter=";", skip_header=2, filling_values=0, dtype=int)
        rows = max(-(-(sent_bits - data_bits) // lift) + PUNCTURED_COLUMNS, 4)
        starts = np.searchsorted(np.maximum.accumulate(table[:, 0]), np.arange(rows + 1))
        edges = table[: starts[-1]]
        yield Graph(lift, starts, edges[:, 1].copy(), edges[:, 2 + index] % lift), data_columns


def decodes(graph, data_columns, data_bits, sent_bits, seed, ebn0):
    amplitude = np.full(sent_bits, np.sqrt(10 ** (ebn0 / 10) * data_bits / sent_bits))
    ratios = transmit(np.zeros(sent_bits, np.uint8), 1, amplitude, np.random.default_rng(seed))
    word = np.zeros((graph.columns.max() + 1) * graph.lift, np.int16)
    parity = data_columns * graph.lift
    word[data_bits:parity] = KNOWN_ZERO
    word[np.r_[PUNCTURED_COLUMNS * graph.lift : data_bits, parity : len(word)][:sent_bits]] = ratios
    bits = min_sum.decode(graph, word)
    return bits is not None and not bits[:data_bits].any()


def needed_ebn0(code, trials):
    def quantile(share, floor, count):
        return np.quantile(
            [least_snr(partial(decodes, *code, seed), floor, 0.25) for seed in range(count)], share
        )

    return quantile(0.99, quantile(0.85, -1.0, 40), trials)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--trials", type=int, default=4000)
    args = parser.parse_args()
    print("bytes  rate  layercast  5G NR")
    for size in (32, 256, 1024):
        for numerator, denominator in ((1, 3), (1, 2), (2, 3), (5, 6)):
            bits = (8 * size, 8 * -(-size * denominator // numerator))
            ours = needed_ebn0((lifted_graph(*bits), DATA_COLUMNS, *bits), args.trials)
            theirs = min(needed_ebn0((*code, *bits), args.trials) for code in nr_graphs(args.folder, *bits))
            print(f"{size:5}  {numerator}/{denominator}  {ours:9.2f}  {theirs:6.2f}", flush=True)


if __name__ == "__main__":
    main()
