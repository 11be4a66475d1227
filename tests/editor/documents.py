from tests.registry.helpers import bowtie, item

LINES = bowtie(
    frequency=1,
    pfd=0.1,
    events=[item("IGN", probability=0.5), item("TIGHT", probability=0.2)],
    outcomes=[
        item("FIRE", conditions=["IGN"], severity={"people": "high"}),
        item("BLAST", conditions=["IGN", "TIGHT"], severity={"people": "catastrophic"}),
    ],
)

_CHANNELS = {
    "voting": "2oo3",
    "undetected_rate": {"parameter": "RATE"},
    "detected_rate": 3e-7,
    "test_interval_hours": 8760,
    "repair_hours": 8,
    "beta": 0.1,
    "beta_detected": 0.05,
}
_SPREAD = {"type": "triangular", "low": 0.001, "high": 0.3}

EVERYTHING = bowtie(
    description="Two\nlines",
    demands_per_year=1.125,
    parameters=[
        item("BASE", value=1e-6, distribution={"type": "gamma", "shape": 2}, source="Handbook"),
        item("RATE", operation="mul", arguments=[{"parameter": "BASE"}, 3]),
    ],
    events=[
        item("VOTED", channels=_CHANNELS, equipment="PT-1"),
        item("START", frequency=0.3, duration_hours=5, description="It\nstarts"),
        item("HOUSE", kind="house", state=False, shared=True),
        item("A", failure_rate=1e-5, repair_hours=12, human=True, kind="undeveloped"),
        item("A2", failure_rate=1e-5, repair_hours=12),
        item("RUN", failure_rate=1e-4, mission_hours=6),
    ],
    common_causes=[item("CC", members=["A", "A2"], model="alpha", factors=[0.9, 0.1], source="S")],
    gates=[item("G", type="vote", k=2, inputs=["VOTED", "HOUSE", "A", "A2", "RUN"])],
    barriers=[
        item(
            "B",
            type="active_human",
            pfd=0.1,
            distribution={"type": "beta", "alpha": 2, "beta": 18},
            degradation=[item("F", probability=0.02, distribution=_SPREAD, controls=["C"])],
        ),
        item("C", fails_when="G"),
    ],
    threats=[item("T", occurs_when="START", barriers=["B"], source="Log book")],
    outcomes=[
        item(
            "O",
            severity={"people": "high", "assets": "low"},
            target_frequency=1e-5,
            likelihood="remote",
            loss=2e6,
            deaths=3,
            exposure=0.25,
        )
    ],
    event_tree={
        "split": "Which",
        "branches": [{"label": "This", "when": "RUN", "then": {"outcome": "O"}}],
    },
)
