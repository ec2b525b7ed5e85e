"""Plans and counts, laid out for people."""

from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.table import Column, Table
from rich.text import Text

from layercast.core.scheme import Plan
from layercast.core.text import printable
from layercast.protection import Counts


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> Table:
    """The first `left` columns hold words, and the others figures. An empty column is left out."""
    cells = [[printable(cell) for cell in row] for row in rows]
    used = [place for place in range(len(headings)) if any(row[place] for row in cells)]
    columns = (
        Column(Text(headings[place]), justify="left" if place < left else "right", overflow="fold")
        for place in used
    )
    result = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in cells:
        result.add_row(*(Text(row[place]) for place in used))
    return result


def facts_table(facts: Mapping[str, object]) -> Table:
    result = Table.grid(padding=(0, 2))
    for name, value in facts.items():
        shown = ("no", "yes")[value] if isinstance(value, bool) else printable(value)
        result.add_row(Text(name.replace("_", " "), "dim"), Text(shown))
    return result


def plan_summary(plan: Plan) -> str:
    summary = (
        f"{plan.packets:,} packets of {plan.packet_size} bytes carry {plan.source_bytes:,} bytes of picture; "
        f"protection: {plan.scheme}"
    )
    return summary if plan.psnr is None else f"{summary}; expected PSNR {plan.psnr:.1f} dB"


def plan_table(plan: Plan) -> Table:
    rows = (
        (
            layer.label.rpartition(" .. ")[2] or f"byte {layer.start + layer.size:,}",
            layer.inner,
            f"{layer.size:,}",
            f"{layer.parity:,}",
            "" if layer.chance is None else _percent(layer.chance),
        )
        for layer in plan.layers
    )
    return table(("layers up to", "inner code", "bytes", "parity", "arrives"), rows, left=2)


def counts_summary(counts: Counts) -> str:
    parts = [f"{getattr(counts, name):,} {name}" for name in ("received", "repaired", "lost", "rejected")]
    if counts.reasons:
        parts[-1] += f" ({', '.join(f'{count:,} {reason}' for reason, count in counts.reasons.items())})"
    parts += [f"{count:,} {name}" for name in ("corrected", "duplicates") if (count := getattr(counts, name))]
    return "packets: " + ", ".join(parts)


def _percent(chance: float) -> str:
    """A chance short of certainty is never rounded up to it."""
    return ">99.99%" if 0.9999 < chance < 1 else f"{chance:.2%}"
