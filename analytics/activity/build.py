"""Build the built-in models and their cards: `python -m analytics.activity.build --recordings DIR --everyday DIR`."""

import argparse
import json
import sys
from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from analytics.activity.card import CARD_FORMAT, FOLDER, PLACEMENTS
from analytics.activity.classifier import CLASSES, Classifier, classifier_name
from analytics.activity.learning import aside, credits, fitting, frame_power, judging
from analytics.activity.learning.clips import ACTIVITY_OF, Clip, real_clips
from analytics.activity.learning.corpus import corpus
from analytics.activity.learning.everyday import everyday_clips
from analytics.activity.learning.variants import brief, resampled
from analytics.pipeline.work import FRAME_MODEL
from ingestion.readers.errors import BadInput

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "skl2onnx", "onnx", "onnxruntime")
_OTHER_RATES_HZ = (10, 20, 25, 100)
_FRAME_POWER = "frame_power"
_BRIEF_S = 6


def build(
    placement: str, recordings: Path, seed: int, folds: int, size: float, everyday: Path | None = None
) -> tuple[bytes, dict[str, Any]]:
    """The ONNX file of a classifier that learned from everything, and its card."""
    real = real_clips(recordings, placement) + (everyday_clips(everyday, placement) if everyday else [])
    learned, unseen = aside.split(real, folds)
    rows = corpus(placement, learned, seed, size)
    left_out = _left_out(Classifier(placement, fitting.fit(placement, rows, seed)), unseen, seed)
    print(f"{placement}: {json.dumps(left_out)}", file=sys.stderr)
    rows = corpus(placement, real, seed, size)
    model = fitting.fit(placement, rows, seed)
    digest = Classifier(placement, model).version
    return model, {
        "format": CARD_FORMAT,
        "name": classifier_name(placement, digest),
        "version": digest,
        "placement": placement,
        "title": f"Built-in {placement} classifier",
        "classes": [activity.name.lower() for activity in CLASSES[placement]],
        "seed": seed,
        "network": {"features": rows.features.shape[1], **fitting.SETTINGS[placement]},
        "libraries": {name: version(name) for name in _LIBRARIES},
        "data": [
            {
                "source": source,
                **credits.SOURCES.get(source, {}),
                "rows": count,
                "recorded_minutes": round(sum(len(c.time_s) / c.rate_hz for c in real if c.source == source) / 60, 1),
                "people_or_surfaces": len({clip.group for clip in real if clip.source == source}),
            }
            for source, count in Counter(rows.sources.tolist()).items()
        ],
        "left_out": left_out,
        "simulation_alone": credits.SIMULATION_ALONE[placement],
        "limits": credits.LIMITS[placement],
    }


def _left_out(classifier: Classifier, unseen: list[Clip], seed: int) -> dict[str, Any]:
    """The classifier has seen nothing of these clips' sources, people or surfaces."""
    rng = np.random.default_rng(seed)
    trials = [clip for clip in unseen if clip.kind in ACTIVITY_OF]
    briefly = [cut for clip in trials if (cut := brief(clip, _BRIEF_S, rng))]

    def figures(clips: list[Clip]) -> dict[str, float]:
        return judging.figures(classifier.placement, judging.analysed(clips, classifier, seed))

    return {
        "method": "Sources, people and surfaces put aside beforehand, through the whole pipeline, turned at random",
        "sources": sorted({clip.source for clip in unseen}),
        "figures": figures(unseen),
        "brief_bouts": {"seconds": _BRIEF_S, **judging.bout_figures(judging.analysed(briefly, classifier, seed))},
        "resampled_hz": {
            str(hz): figures([resampled(clip, hz, filtered=True) for clip in trials]) for hz in _OTHER_RATES_HZ
        },
    }


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m analytics.activity.build", description=__doc__)
    parser.add_argument("--recordings", type=Path, required=True, help="a folder laid out as docs/model-card.md says")
    parser.add_argument("--everyday", type=Path, help="the same for rides, walking and the rest of a day")
    parser.add_argument("--output", type=Path, help="by default the package's own files are replaced")
    parser.add_argument("--placement", choices=(*PLACEMENTS, _FRAME_POWER), help="build one model only")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--folds",
        type=int,
        default=5,
        choices=range(2, 11),
        metavar="2-10",
        help="of other recordings, one person in this many is put aside",
    )
    parser.add_argument("--size", type=float, default=1, help="scales the number of variants and simulations")
    options = parser.parse_args(arguments)
    try:
        for name in [options.placement] if options.placement else (*PLACEMENTS, _FRAME_POWER):
            if name == _FRAME_POWER:
                path = options.output / FRAME_MODEL.name if options.output else FRAME_MODEL
                card = frame_power.build(options.recordings, options.folds)
            else:
                path = (options.output or FOLDER) / f"{name}.json"
                model, card = build(
                    name, options.recordings, options.seed, options.folds, options.size, options.everyday
                )
                _write(path.with_suffix(".onnx"), model)
            _write(path, f"{json.dumps(card, indent=2, ensure_ascii=False)}\n".encode())
            print(f"Wrote {path}")
    except BadInput as error:
        print(error, file=sys.stderr)
        return 2
    return 0


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


if __name__ == "__main__":
    sys.exit(main())
