"""What the cards say in words: whose data the classifiers learned from, and what that data cannot show."""

_RIDE = "The source's, for a whole ride; its stops are model-labelled as unknown"
_DAY = "The source's, as holding no propulsion; each second's activity is model-labelled"
_OWN = "The source's own"
_EVERYDAY = {
    "car_civic": ("A phone fixed in a car", "github.com/jair-jr/driverBehaviorDataset; no licence stated", _RIDE),
    "car_c1": ("A phone fixed in a car", "github.com/FABallemand/ProjetIngenieur; no licence stated", _RIDE),
    "commute": ("Car and train", "github.com/BluntKatana/transportation-mode-classifier; no licence stated", _RIDE),
    "transit_logger": ("Buses and trams", "github.com/etakerim/bachelor-thesis; no licence stated", _RIDE),
    "metro": ("A metro", "github.com/EricCabrol/Metro; GPL-2.0", _RIDE),
    "rollator": (
        "A walker pushing a rollator",
        "github.com/0ladayo/Surfaces-Classification-Machine-Learning-Project; MIT",
        _OWN,
    ),
    "power_assist": (
        "Pushing with power-assist wheels",
        "M. Khalili; github.com/Mahsa-Khalili/Terrain_Classification_PAPAW; no licence stated",
        "The source's, for a whole trial; its standing is model-labelled",
    ),
    "nurses": (
        "Whole shifts, on foot",
        "Hosseini and others, Dryad; by way of github.com/ElvisHan2022/nurse-stress-analysis",
        _DAY,
    ),
    "interview": (
        "Seated tests and talk",
        "Iqbal and others, 2022; by way of github.com/SobhanRadfar/Analysing-Empatica-E4-watch-data",
        _DAY,
    ),
    "sports": (
        "An arm in sitting, lying, walking, rowing and on a cross trainer",
        "Barshan and Altun, UCI Daily and Sports Activities",
        _OWN,
    ),
    "wisdm_walk": ("A watch in walking", "WISDM 2019, G. Weiss, Fordham University; doi 10.24432/C5HK59", _OWN),
    "barbell": (
        "Bench press, overhead press and row",
        "github.com/daveebbelaar/tracking-barbell-exercises; no licence stated",
        _OWN,
    ),
}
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
    **{
        source: {"what": what, "credit": credit, "labels": labels, "simulated": False}
        for source, (what, credit, labels) in _EVERYDAY.items()
    },
    "idealised": {"what": "Knocks and sensor noise", "simulated": True},
    "simulated": {"what": "Random people and activities from ActiDote's simulator", "simulated": True},
    "strokes": {"what": "A hand on a rim in the four stroke patterns, from its geometry", "simulated": True},
}

SIMULATION_ALONE = {
    "chair": ["propulsion_uphill (a rule on the frame's pitch, tried on simulated slopes)"],
    "wrist": ["arm_activity, as a transfer or an arm crank", "rest, while pushed or in a vehicle"],
}

_BOTH = ["No recording is of a wheelchair user's whole day."]
LIMITS = {
    "chair": [
        "A still chair says nothing of the arms: desk work and exercise count as rest.",
        "The rides were recorded in vehicles but not on a chair, and the attendant is one walker with a rollator.",
        *_BOTH,
    ],
    "wrist": [
        "A wrist sees no slope, and being pushed or driven counts as rest, desk work or arm activity.",
        "Pushing was learned from an upper arm and from simulated strokes, and checked on one person's true wrist.",
        "All other activities, and the one night, are of people who do not use a wheelchair.",
        *_BOTH,
    ],
}
