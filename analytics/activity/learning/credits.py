"""What the cards say in words: whose data the forests learned from, and what that data cannot show."""

SOURCES = {
    "court": {
        "what": "Athletes and non-users pushing and turning on a court; the arm sensor is probably on the upper arm",
        "credit": "A. de Bruijn, 2025; github.com/aagdebruijn1/Python_cleaned at 5fd1199b; no licence stated",
        "labels": "model-labelled, by rule from the wheel's speed",
        "simulated": False,
    },
    "terrain": {
        "what": "A frame on five surfaces: pushed, standing, and rolling under a motor or with no rider",
        "credit": "McConkey, Khalili and Ta, 2019; github.com/KeenanMcConkey/Wheelchair-Terrain-Classification "
        "at 93ec6bdc; no licence stated",
        "labels": "model-labelled, by rule from the wheel's speed and the kind of trial",
        "simulated": False,
    },
    "seated": {
        "what": "A watch in eight everyday activities; none of the people uses a wheelchair",
        "credit": "WISDM 2019, G. Weiss, Fordham University; doi 10.24432/C5HK59; CC BY 4.0 as others report it",
        "labels": "WISDM's own",
        "simulated": False,
    },
    "idealised": {"what": "Even waves, plain vibration, knocks and sensor noise", "simulated": True},
    "simulated": {"what": "Random people and activities from ActiDote's simulator", "simulated": True},
}

SIMULATION_ALONE = {
    "chair": ["propulsion_uphill (a rule on the frame's pitch, tried on simulated slopes)", "pushed, by an attendant"],
    "wrist": ["propulsion, as a true wrist sees it", "arm_activity, as exercise or a transfer", "rest, while pushed"],
}

_BOTH = [
    "No recording is of a whole day, or of people in their everyday lives.",
    "The rules around the forest (smoothing, push counting, slopes) were set with all of these recordings in view.",
]
LIMITS = {
    "chair": ["A still chair says nothing of the arms: desk work and exercise count as rest.", *_BOTH],
    "wrist": [
        "A wrist sees no slope, and being pushed counts as rest or desk work.",
        "Propulsion and the seated activities were recorded on different people and devices.",
        *_BOTH,
    ],
}
