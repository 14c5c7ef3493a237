"""Build the built-in forests and their cards: `python -m analytics.activity.build --recordings DIR`."""

import argparse
import json
import sys
from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from analytics.activity.card import CARD_FORMAT, FOLDER, PLACEMENTS
from analytics.activity.forest import CLASSES, Forest, forest_name
from analytics.activity.learning import credits, fitting, judging
from analytics.activity.learning.clips import Clip, real_clips
from analytics.activity.learning.corpus import Corpus, corpus
from analytics.activity.learning.variants import brief, resampled
from ingestion.readers.errors import BadInput

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "skl2onnx", "onnx", "onnxruntime")
_OTHER_RATES_HZ = (10, 20, 25, 100)
_BRIEF_S = 6


def build(placement: str, recordings: Path, seed: int, folds: int, size: float) -> tuple[bytes, dict[str, Any]]:
    """The ONNX file of a forest that learned from everything, and its card."""
    real = real_clips(recordings, placement)
    rows = corpus(placement, real, seed, size)
    left_out = _left_out(placement, real, rows, seed, folds)
    model = fitting.fit(placement, rows, seed)
    digest = Forest(placement, model).version
    return model, {
        "format": CARD_FORMAT,
        "name": forest_name(placement, digest),
        "version": digest,
        "placement": placement,
        "title": f"Built-in {placement} classifier",
        "classes": [activity.name.lower() for activity in CLASSES[placement]],
        "seed": seed,
        "forest": {"criterion": "entropy", "features": rows.features.shape[1], **fitting.SETTINGS[placement]},
        "libraries": {name: version(name) for name in _LIBRARIES},
        "data": [
            {
                "source": source,
                **credits.SOURCES.get(source, {}),
                "rows": count,
                "recorded_minutes": round(sum(clip.time_s[-1] for clip in real if clip.source == source) / 60, 1),
                "people_or_surfaces": len({clip.group for clip in real if clip.source == source}),
            }
            for source, count in Counter(rows.sources.tolist()).items()
        ],
        "left_out": left_out,
        "simulation_alone": credits.SIMULATION_ALONE[placement],
        "limits": credits.LIMITS[placement],
    }


def _left_out(placement: str, real: list[Clip], rows: Corpus, seed: int, folds: int) -> dict[str, Any]:
    """Every clip is judged by a forest that saw nothing of its person or surface, nor any variant of them."""
    groups = [group for _, group in sorted({(clip.source, clip.group) for clip in real})]
    outcomes: dict[int | None, list[judging.Outcome]] = {rate_hz: [] for rate_hz in (None, *_OTHER_RATES_HZ)}
    rng, briefly = np.random.default_rng(seed), []
    for fold in range(folds):
        print(f"{placement}: fold {fold + 1} of {folds}", file=sys.stderr)
        forest = Forest(placement, fitting.fit(placement, rows.without(groups[fold::folds]), seed))
        unseen = [clip for clip in real if clip.group in groups[fold::folds]]
        for rate_hz, so_far in outcomes.items():
            clips = [resampled(clip, rate_hz, filtered=True) if rate_hz else clip for clip in unseen]
            so_far += judging.analysed(clips, forest, seed + fold)
        briefly += judging.analysed([cut for clip in unseen if (cut := brief(clip, _BRIEF_S, rng))], forest, seed)
    return {
        "method": f"{folds} folds by person or surface, through the whole pipeline, in a random orientation",
        "figures": judging.figures(placement, outcomes[None]),
        "brief_bouts": {"seconds": _BRIEF_S, **judging.bout_figures(briefly)},
        "resampled_hz": {str(rate_hz): judging.figures(placement, outcomes[rate_hz]) for rate_hz in _OTHER_RATES_HZ},
    }


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m analytics.activity.build", description=__doc__)
    parser.add_argument("--recordings", type=Path, required=True, help="a folder laid out as docs/model-card.md says")
    parser.add_argument("--output", type=Path, default=FOLDER, help="by default the package's own files are replaced")
    parser.add_argument("--placement", choices=PLACEMENTS, help="build one forest only")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--folds", type=int, default=5, choices=range(2, 11), metavar="2-10")
    parser.add_argument("--size", type=float, default=1, help="scales the number of variants and simulations")
    options = parser.parse_args(arguments)
    for placement in [options.placement] if options.placement else PLACEMENTS:
        try:
            model, card = build(placement, options.recordings, options.seed, options.folds, options.size)
        except BadInput as error:
            print(error, file=sys.stderr)
            return 2
        options.output.mkdir(parents=True, exist_ok=True)
        (options.output / f"{placement}.onnx").write_bytes(model)
        text = json.dumps(card, indent=2, ensure_ascii=False)
        (options.output / f"{placement}.json").write_text(f"{text}\n", encoding="utf-8")
        print(card["name"], json.dumps(card["left_out"]["figures"]))
    return 0


if __name__ == "__main__":
    sys.exit(main())
