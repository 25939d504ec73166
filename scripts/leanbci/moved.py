"""Import paths of earlier releases, which keep working. Our own code uses none of them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# A released folder and a present one -> the modules that went from one to the other.
_REFILED = {
    ("datasets", "datasets.competitions"): "bci3_3a bci3_4a bci4 bci4_2a bci4_2b graz labels",
    ("evaluation", "systems.berlin"): "cursor_games pair_cv resting_rhythm",
    ("evaluation", "systems.helsinki"): "matched_averages sequential",
    ("features", "systems.hybrid"): "alpha eye_movements",
    ("methods", "methods.baselines"): "fbcsp riemann",
    ("methods", "methods.linear"): "lda spatial_filters",
    ("methods", "methods.selection"): "selectors subset",
    ("methods", "methods.thesis"): "bandpower csp csp_auto csti grid mftfs regions time_frequency",
    ("methods", "systems.hybrid"): "alpha_switch saccades",
    ("online", "amplifiers"): "amplifier brainflow conditioning files liblsl lsl resampler stream",
    ("online", "decoding"): "decoder display feedback outlets session",
    ("online.hybrid", "systems.hybrid"): "detectors interface",
    ("online.paradigms", "paradigms"): "base cued scenes stage",
    ("report.figures", "report.figures.thesis"): "agreement courses filters regions rivals",
    ("study", "recordings"): "yaml_file",
}
# A released module -> the module that it is now, or all those that its names went to.
MOVED: dict[str, str | tuple[str, ...]] = {
    **{
        f"{old}.{name}": f"{new}.{name}"
        for (old, new), names in _REFILED.items()
        for name in names.split()
    },
    "cli.reading": "cli.recording_options",
    "datasets.eog": "systems.hybrid.sources",
    "datasets.mark": "recordings.origin",
    "datasets.reading": ("datasets.original_files", "recordings.quality"),
    "datasets.runs": "recordings.runs",
    "evaluation.accumulation": "systems.padova.accumulation",
    "evaluation.calibration": ("calibration.fitting", "calibration.preparing"),
    "evaluation.contrasts": "systems.madrid.contrasts",
    "evaluation.hybrid": "systems.hybrid.protocols",
    "evaluation.hybrid_calibration": "systems.hybrid.learning",
    "evaluation.open_loop": "decoding.open_loop",
    "evaluation.prediction": "calibration.applying",
    "features.envelopes": "systems.helsinki.envelopes",
    "methods.auto.stacking": "methods.auto.method",
    "methods.auto_regions": "methods.auto.regions",
    "methods.auto_ridge": "methods.auto.ridge",
    "methods.berlin": "systems.berlin.method",
    "methods.estimator_base": "estimators.base",
    "methods.estimators": "estimators.thesis",
    "methods.forward_selection": "methods.selection.forward",
    "methods.frame_classifiers": "systems.padova.classifiers",
    "methods.helsinki": "systems.helsinki.method",
    "methods.helsinki_classifier": "systems.helsinki.classifier",
    "methods.madrid": "systems.madrid.method",
    "methods.modern_estimators": ("estimators.auto", "estimators.baselines"),
    "methods.padova": "systems.padova.method",
    "methods.recentring": "methods.auto.recentring",
    "methods.scatter": "methods.linear.class_scatter",
    "online": (),
    "online.choosing": "amplifiers.lsl",
    "online.hybrid": "systems.hybrid",
    "online.hybrid.session": "systems.hybrid.streaming",
    "online.mu_indicator": "features.mu_indicator",
    "online.paradigms": "paradigms",
    "online.resting_level": "decoding.feedback",
    "recordings.eye_cues": "systems.hybrid.cues",
    "recordings.formats.clock": ("recordings.timing.clock", "recordings.timing.columns"),
    "recordings.formats.xdf_markers": "recordings.formats.xdf",
    "report.calibration": "calibration.page",
    "report.figures.hybrid": "systems.hybrid.figures",
    "report.figures.online_systems": (
        "report.figures.other_data",
        "systems.berlin.figures",
        "systems.helsinki.figures",
        "systems.padova.figures",
        "systems.madrid.figures",
    ),
    "report.figures.scatter": "report.figures.thesis.feature_plane",
    "report.tables.berlin": "systems.berlin.tables",
    "report.tables.chapter_3": "systems.hybrid.tables",
    "report.tables.helsinki": "systems.helsinki.tables",
    "report.tables.madrid": "systems.madrid.tables",
    "report.tables.padova": "systems.padova.tables",
    "report.verdict": "calibration.wording",
    "session.graz": "paradigms.graz",
    "simulation.eog": "systems.hybrid.simulator",
}
_PREFIX = "leanbci."


class MovedModules:
    """Finds and loads the old paths. A module that only moved is the same object under both."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        now = MOVED[module.__name__.removeprefix(_PREFIX)]
        if isinstance(now, str):
            sys.modules[module.__name__] = import_module(_PREFIX + now)
            return
        for part in reversed(now):
            names = vars(import_module(_PREFIX + part))
            vars(module).update({key: names[key] for key in names if not key.startswith("__")})


def install() -> None:
    """Ahead of Python's own finders, which would load a moved package's modules a second time."""
    if not any(isinstance(finder, MovedModules) for finder in sys.meta_path):
        sys.meta_path.insert(0, MovedModules())
