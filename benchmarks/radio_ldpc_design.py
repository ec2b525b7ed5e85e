"""Design the LDPC code's base graph and its shifts, and print them as layercast/protection/soft/graph.csv.

    python benchmarks/radio_ldpc_design.py > graph.csv

The graph in the package is part of the format: a new one makes frames that older versions cannot read.
Edges are chosen for the decoding threshold at every rate, by density evolution in the reciprocal channel
approximation. Shifts are then chosen against short cycles, above all those with few edges leading out.
"""

import argparse
import sys

import numba
import numpy as np

from layercast.protection.soft.graph import CORE_ROWS, DATA_COLUMNS, FAMILIES, MAX_LIFT, PUNCTURED_COLUMNS

ROWS = 34
CORE_COLUMNS = DATA_COLUMNS + CORE_ROWS
CORE_PARITY = [[1, 1, 0, 0], [1, 1, 1, 0], [0, 0, 1, 1], [1, 0, 0, 1]]
JUDGED_ROWS = (5, 6, 7, 8, 10, 12, 15, 18, 22, 27, 34)
LOG_SNRS = np.linspace(-14, 4, 1801)


def reciprocal_table():
    """For each Es/N0, the Es/N0 at which BPSK's capacity is one minus its capacity there."""
    noise = np.linspace(-14, 14, 2801)
    snrs = np.exp(LOG_SNRS)[:, None]
    density = np.exp(-(noise**2) / 2) / np.exp(-(noise**2) / 2).sum()
    doubt = np.logaddexp(0, -4 * snrs - np.sqrt(8 * snrs) * noise) @ density / np.log(2)
    log_odds = np.log1p(-doubt) - np.log(doubt)
    return np.exp(np.interp(-log_odds, log_odds, LOG_SNRS, left=-40))


RECIPROCAL = reciprocal_table()


@numba.njit(fastmath=True)
def reciprocal(snr):
    place = min(max((np.log(max(snr, 1e-30)) + 14) * 100, 0), len(RECIPROCAL) - 1.001)
    below = int(place)
    return RECIPROCAL[below] + (place - below) * (RECIPROCAL[below + 1] - RECIPROCAL[below])


@numba.njit(fastmath=True)
def converges(graph, decibels, iterations):
    """Whether layered belief propagation makes every data column certain. Degree-1 columns are implied."""
    snr = 10 ** (decibels / 10)
    totals, messages, inputs = np.full(CORE_COLUMNS, snr), np.zeros(graph.shape), np.zeros(CORE_COLUMNS)
    totals[:PUNCTURED_COLUMNS] = 0
    for _ in range(iterations):
        for row in range(len(graph)):
            check = reciprocal(snr) if row >= CORE_ROWS else 0.0
            for column in range(CORE_COLUMNS):
                if graph[row, column]:
                    totals[column] -= messages[row, column]
                    inputs[column] = reciprocal(totals[column])
                    check += inputs[column]
            for column in range(CORE_COLUMNS):
                if graph[row, column]:
                    messages[row, column] = reciprocal(check - inputs[column])
                    totals[column] += messages[row, column]
        if totals[:DATA_COLUMNS].min() > 15:
            return True
    return False


def threshold(graph, iterations, guess):
    """The least Es/N0 in dB at which the graph converges, searched for outwards from a guess."""
    step, low, high = 0.02, guess - 0.01, guess + 0.01
    while high < 20 and not converges(graph, high, iterations):
        low, high, step = high, high + step, 3 * step
    while converges(graph, low, iterations):
        low, high, step = low - step, low, 3 * step
    while high - low > 0.003:
        middle = (low + high) / 2
        low, high = (low, middle) if converges(graph, middle, iterations) else (middle, high)
    return high


def mutated(graph, row, rng):
    """One edge added, dropped, moved along its row, or moved to another row; None if that breaks a rule."""
    graph = graph.copy()
    first, second = rng.choice(DATA_COLUMNS if row < CORE_ROWS else CORE_COLUMNS, 2, replace=False)
    graph[row, first] ^= 1
    move = rng.integers(3)
    if move == 1:
        graph[row, second] = 1 - graph[row, first]
    elif move == 2 and first < DATA_COLUMNS:
        graph[rng.integers(len(graph)), first] = 1 - graph[row, first]
    # Data columns of degree 2 in the core would make light code words, and so an error floor.
    sound = graph[:CORE_ROWS, :DATA_COLUMNS].sum(axis=0).min() >= 3 and graph.sum(axis=1).min() >= 2
    return graph if sound else None


def design_edges(iterations, moves, rng):
    graph = np.zeros((ROWS, CORE_COLUMNS), np.uint8)
    graph[:CORE_ROWS, :DATA_COLUMNS] = np.arange(DATA_COLUMNS) % CORE_ROWS != np.arange(CORE_ROWS)[:, None]
    graph[:CORE_ROWS, DATA_COLUMNS:] = CORE_PARITY
    graph[CORE_ROWS:, :PUNCTURED_COLUMNS] = 1
    best = 3.0
    for row in range(CORE_ROWS, ROWS):  # Row by row first, each for its own rate.
        best = threshold(graph[: row + 1], iterations, best)
        for _ in range(400):
            offer = mutated(graph, row, rng)
            if offer is not None and converges(offer[: row + 1], best - 0.002, iterations):
                offer[:row] = graph[:row]
                if (score := threshold(offer[: row + 1], iterations, best)) < best:
                    graph, best = offer, score

    def judge(graph, guesses):
        pairs = zip(JUDGED_ROWS, guesses, strict=True)
        return np.array([threshold(graph[:rows], iterations, guess) for rows, guess in pairs])

    scores = judge(graph, np.zeros(len(JUDGED_ROWS)))
    for heat in np.geomspace(0.02, 0.002, moves):  # Then annealing, for all rates at once.
        offer = mutated(graph, int(ROWS * rng.random() ** 1.5), rng)
        if offer is not None and (offer != graph).any():
            offered = judge(offer, scores)
            if offered.sum() < scores.sum() + heat * rng.exponential():
                graph, scores = offer, offered
    print("thresholds, Es/N0 in dB:", scores.round(2), file=sys.stderr)
    return graph


def short_cycles(graph):
    """Cycles of 4 to 8 edges, as rows of edge numbers padded with -1, and how much harm each does."""
    numbers = np.cumsum(graph, dtype=int).reshape(graph.shape) - 1
    columns_of = [np.flatnonzero(row).tolist() for row in graph]
    cycles, harms = [], []

    def walk(rows, columns, exits):
        for column in columns_of[rows[-1]]:
            further = exits + len(rows_of[column]) - 2
            if column in columns or further > (99, 99, 24, 9)[len(columns)]:
                continue
            path = [*columns, column]
            if columns and graph[rows[0], column] and columns[0] < column:
                ends = zip(rows, path, [*rows[1:], rows[0]], strict=True)
                edges = [numbers[row, through] for one, through, other in ends for row in (one, other)]
                cycles.append(edges + [-1] * (8 - len(edges)))
                harms.append(30.0 ** -len(path) * 0.7**further)
            for row in rows_of[column] if len(rows) < 4 else ():
                if row < rows[0] and row not in rows:
                    walk([*rows, row], path, further)

    for last in range(1, ROWS):  # Each cycle is judged at the highest rate that has it.
        rows_of = [np.flatnonzero(column).tolist() for column in graph[: max(last + 1, JUDGED_ROWS[0])].T]
        walk([last], [], 0)
    return np.array(cycles), np.array(harms)


def design_shifts(graph, cycles, harms, family, rng):
    """One shift an edge, to serve every lifting size of the family, modulo that size."""
    lifts = [family << doubling for doubling in range(12) if family << doubling <= MAX_LIFT]
    rows, columns = np.nonzero(graph)
    fixed = (rows < CORE_ROWS) & (columns >= DATA_COLUMNS)
    shifts = np.append(np.where(fixed, 0, rng.integers(lifts[-1], size=len(rows))), 0)
    shifts[:-1][fixed & (columns == DATA_COLUMNS) & (rows != 1)] = 1
    signs = np.array([1, -1] * 4)
    sums = shifts[cycles] @ signs
    places = {edge: np.nonzero(cycles == edge) for edge in np.flatnonzero(~fixed)}
    for edge in np.concatenate([rng.permutation(list(places)) for _ in range(12)]):
        through, side = places[edge]
        closing = shifts[edge] - sums[through] * signs[side]
        harm = sum(
            np.tile(np.bincount(closing % lift, harms[through], lift), lifts[-1] // lift) * lift**2
            for lift in lifts
        )
        choice = rng.choice(np.flatnonzero(harm == harm.min()))
        sums[through] += (choice - shifts[edge]) * signs[side]
        shifts[edge] = choice
    return shifts[:-1]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--iterations", type=int, default=22, help="many more bring an error floor")
    parser.add_argument("--moves", type=int, default=8000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    graph = design_edges(args.iterations, args.moves, rng)
    cycles, harms = short_cycles(graph)
    shifts = [design_shifts(graph, cycles, harms, family, rng) for family in FAMILIES]
    print("row,column," + ",".join(f"shift{family}" for family in FAMILIES))
    np.savetxt(sys.stdout, np.column_stack([*np.nonzero(graph), *shifts]), "%d", ",")


if __name__ == "__main__":
    main()
