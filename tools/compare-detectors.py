#!/usr/bin/env python3
"""Measure detectors on the reference corpus, and rewrite their rows in the tables of docs/detectors.md.

Run `dotnet build` first. The corpus and its scorer are read from EDGE_SHARED (default ../shared).
"""
import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT / os.environ.get("EDGE_SHARED", "../shared")
PAGE = ROOT / "docs/detectors.md"
MODELS = ["stream", "csesnet", "fcn", "cpic", "stalta"]
COST = "Cost per packet (µs)"

Figures = dict[str, float | None]
Cells = dict[str, str]


def run(*command: str | Path) -> str:
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        sys.exit(f"{command[0]} failed: {result.stderr.strip()}")
    return result.stdout


def score(folder: Path, messages: list[str]) -> Figures:
    with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as file:
        file.write("\n".join(messages))
        file.flush()
        figures: Figures = json.loads(run(sys.executable, SHARED / "tools/score.py", folder, file.name))
    return figures


def shown(value: float | None, digits: int = 3) -> str:
    return "" if value is None else f"{value:.{digits}f}"


def accuracy(edge: Path, model: str) -> Cells:
    picks, noise = SHARED / "corpus/test/picks", SHARED / "corpus/test/noise"
    heard = {folder: run(edge, "replay", "--model", model, *sorted(folder.glob("*.mseed"))).splitlines() for folder in (picks, noise)}
    alone = score(picks, [line for line in heard[picks] if json.loads(line)["type"] == "trigger"])
    judged, quiet = score(picks, heard[picks]), score(noise, heard[noise])
    return {
        "Recall": shown(alone["recall"]),
        "Recall in 1 s": shown(alone["recall_1s"]),
        "Median delay (s)": shown(alone["median_delay_s"], 2),
        "Mean error (s)": shown(alone["mean_error_s"]),
        "Within 0.1 s": shown(alone["within_0.1s"]),
        "Other triggers per record": shown((alone["early_per_record"] or 0) + (alone["late_per_record"] or 0), 2),
        "Noise triggers per hour": shown(quiet["triggers_per_hour"], 1),
        "Confirmed recall": shown(judged["recall_confirmed"]),
        "Refined mean error (s)": shown(judged["mean_error_s"]),
        "Refined within 0.1 s": shown(judged["within_0.1s"]),
        "Noise confirmed per hour": shown(quiet["confirmed_per_hour"], 1),
        "Polarity precision": shown(judged["polarity_precision"]),
        "Polarity recall": shown(judged["polarity_recall"]),
    }


def cost(trainer: Path, model: str) -> Cells:
    report = json.loads(run(trainer, "evaluate", model, "--data", SHARED / "corpus/train", "--every", "40"))
    return {COST: shown(report["cost_per_packet_us"], 0 if report["cost_per_packet_us"] >= 10 else 1)}


def rewritten(page: str, model: str, cells: Cells) -> str:
    """Fill the named columns of the model's row in each table that has them."""
    lines: list[str] = []
    header: list[str] = []
    for line in page.splitlines():
        row = [cell.strip() for cell in line.split("|")[1:-1]]
        header = [] if not row else header or row
        if row and row[0] == f"`{model}`" and cells.keys() & set(header):
            line = "| " + " | ".join(cells.get(name, old) for name, old in zip(header, row)) + " |"
        lines.append(line)
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=MODELS, help="default: all of them")
    parser.add_argument("--only", choices=["accuracy", "cost"], help="measure the cost on an idle machine")
    parser.add_argument("--edge", type=Path, default=ROOT / "src/Edge.Daemon/bin/Debug/net10.0/edge")
    parser.add_argument("--trainer", type=Path, default=ROOT / "src/Edge.Trainer/bin/Debug/net10.0/edge-trainer")
    options = parser.parse_args()
    for model in options.models:
        cells = {} if options.only == "cost" else accuracy(options.edge, model)
        cells |= {} if options.only == "accuracy" else cost(options.trainer, model)
        PAGE.write_text(rewritten(PAGE.read_text(encoding="utf-8"), model, cells), encoding="utf-8")
        print(model, json.dumps(cells, ensure_ascii=False), flush=True)


if __name__ == "__main__":
    main()
