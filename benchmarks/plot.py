"""Draw the plot of accuracy against speed in docs/benchmarks.md, from that page's first table."""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).parents[1] / "docs"
OURS, PEERS = "#1f5fa8", "#555555"
# Their authors' figures, which docs/benchmarks.md explains.
STANZA, UDPIPE_2 = (0.1, 86.8), 92.4


def measured():
    """Each system's (speed, LAS)."""
    table = (DOCS / "benchmarks.md").read_text("utf-8").split("\n|", 1)[1].split("\n\n")[0]
    rows = [
        [cell.strip(" `†") for cell in line.strip("|").split("|")] for line in table.split("\n")
    ]
    by_name = {name: cells for name, *cells in rows}
    figures = zip(by_name["times spaCy's, tags and trees"], by_name["gold words: LAS"])
    return {name: tuple(map(float, pair)) for name, pair in zip(by_name[""], figures)}


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for name, point in measured().items():
        colour = PEERS if name in ("spaCy", "UDPipe 1") else OURS
        axes.plot(*point, "o", color=colour, markersize=8)
        axes.annotate(name, point, (0, 8), textcoords="offset points", ha="center", color=colour)
    axes.plot(*STANZA, "o", color=PEERS, markersize=8, fillstyle="none")
    label = "Stanza, from raw text\n(published, not run here)"
    axes.annotate(label, STANZA, (9, -8), textcoords="offset points", color=PEERS)
    axes.axhline(UDPIPE_2, color=PEERS, linestyle=":", linewidth=1)
    label = "UDPipe 2 with mBERT (published, not run here; speed unknown)"
    axes.text(0.075, UDPIPE_2 + 0.2, label, color=PEERS)
    axes.set(xscale="log", xlim=(0.07, 7), ylim=(78, 94), ylabel="LAS on EWT, from gold words")
    axes.set_xlabel("speed of tags and trees on one core, in times spaCy's")
    ticks = [0.1, 0.2, 0.5, 1, 2, 5]
    axes.set_xticks(ticks, [f"{tick}×" for tick in ticks])
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(DOCS / "images" / "accuracy-speed.png", dpi=110)


if __name__ == "__main__":
    main()
