"""A few pushes between two rests are a bout, from a wrist alone too."""

import numpy as np

from analytics.activity import fusion
from analytics.activity.classifier import builtin_classifier
from analytics.activity.learning import judging
from analytics.activity.learning.clips import real_clips
from analytics.activity.learning.variants import brief
from analytics.timeline.seconds import Activity
from tests.shared import SHARED, needs_shared


def seconds_of_propulsion(around):
    votes = np.tile(np.array(around, np.uint8)[:, None], 100)
    votes[:, 46:54] = np.array([5, 5, 10, 80])[:, None]
    return np.count_nonzero(fusion.wrist_opinion(votes, np.ones(100, bool)).labels == Activity.PROPULSION)


def test_most_of_the_votes_are_enough_between_rests_but_not_amid_other_work_of_the_arms():
    assert seconds_of_propulsion(around=[100, 0, 0, 0]) >= 6
    assert seconds_of_propulsion(around=[0, 20, 80, 0]) == 0


@needs_shared
def test_six_real_seconds_of_pushing_mostly_give_a_bout_and_of_seated_work_seldom():
    rng = np.random.default_rng(0)
    clips = [cut for clip in real_clips(SHARED / "recordings", "wrist")[::3] if (cut := brief(clip, 6, rng))]
    figures = judging.bout_figures(judging.analysed(clips, builtin_classifier("wrist"), 0))
    assert figures["found"] > 0.8 and figures["false"] < 0.1
