"""Import paths of earlier releases, which keep working. Our own code uses none of them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# A released module -> the module that it is now, or all those that its names went to.
MOVED: dict[str, str | tuple[str, ...]] = {
    "cli.reading": "cli.recording_options",
    "datasets.bci3_3a": "datasets.competitions.bci3_3a",
    "datasets.bci3_4a": "datasets.competitions.bci3_4a",
    "datasets.bci4": "datasets.competitions.bci4",
    "datasets.bci4_2a": "datasets.competitions.bci4_2a",
    "datasets.bci4_2b": "datasets.competitions.bci4_2b",
    "datasets.eog": "systems.hybrid.sources",
    "datasets.graz": "datasets.competitions.graz",
    "datasets.labels": "datasets.competitions.labels",
    "datasets.mark": "recordings.origin",
    "datasets.reading": ("datasets.original_files", "recordings.quality"),
    "datasets.runs": "recordings.runs",
    "evaluation.accumulation": "systems.padova.accumulation",
    "evaluation.calibration": ("calibration.fitting", "calibration.preparing"),
    "evaluation.contrasts": "systems.madrid.contrasts",
    "evaluation.cursor_games": "systems.berlin.cursor_games",
    "evaluation.hybrid": "systems.hybrid.protocols",
    "evaluation.hybrid_calibration": "systems.hybrid.learning",
    "evaluation.matched_averages": "systems.helsinki.matched_averages",
    "evaluation.pair_cv": "systems.berlin.pair_cv",
    "evaluation.prediction": "calibration.applying",
    "evaluation.resting_rhythm": "systems.berlin.resting_rhythm",
    "evaluation.sequential": "systems.helsinki.sequential",
    "features.alpha": "systems.hybrid.alpha",
    "features.envelopes": "systems.helsinki.envelopes",
    "features.eye_movements": "systems.hybrid.eye_movements",
    "methods.alpha_switch": "systems.hybrid.alpha_switch",
    "methods.auto_regions": "methods.auto.regions",
    "methods.auto_ridge": "methods.auto.ridge",
    "methods.bandpower": "methods.thesis.bandpower",
    "methods.berlin": "systems.berlin.method",
    "methods.csp": "methods.thesis.csp",
    "methods.csp_auto": "methods.thesis.csp_auto",
    "methods.csti": "methods.thesis.csti",
    "methods.estimator_base": "estimators.base",
    "methods.estimators": "estimators.thesis",
    "methods.fbcsp": "methods.baselines.fbcsp",
    "methods.forward_selection": "methods.selection.forward",
    "methods.frame_classifiers": "systems.padova.classifiers",
    "methods.grid": "methods.thesis.grid",
    "methods.helsinki": "systems.helsinki.method",
    "methods.helsinki_classifier": "systems.helsinki.classifier",
    "methods.lda": "methods.linear.lda",
    "methods.madrid": "systems.madrid.method",
    "methods.mftfs": "methods.thesis.mftfs",
    "methods.modern_estimators": ("estimators.auto", "estimators.baselines"),
    "methods.padova": "systems.padova.method",
    "methods.recentring": "methods.auto.recentring",
    "methods.regions": "methods.thesis.regions",
    "methods.riemann": "methods.baselines.riemann",
    "methods.saccades": "systems.hybrid.saccades",
    "methods.scatter": "methods.linear.class_scatter",
    "methods.selectors": "methods.selection.selectors",
    "methods.spatial_filters": "methods.linear.spatial_filters",
    "methods.subset": "methods.selection.subset",
    "methods.time_frequency": "methods.thesis.time_frequency",
    "online.hybrid": "systems.hybrid",
    "online.hybrid.detectors": "systems.hybrid.detectors",
    "online.hybrid.interface": "systems.hybrid.interface",
    "online.hybrid.session": "systems.hybrid.streaming",
    "online.mu_indicator": "features.mu_indicator",
    "recordings.eye_cues": "systems.hybrid.cues",
    "recordings.formats.clock": ("recordings.timing.clock", "recordings.timing.columns"),
    "report.calibration": "calibration.page",
    "report.figures.agreement": "report.figures.thesis.agreement",
    "report.figures.courses": "report.figures.thesis.courses",
    "report.figures.filters": "report.figures.thesis.filters",
    "report.figures.hybrid": "systems.hybrid.figures",
    "report.figures.online_systems": (
        "report.figures.other_data",
        "systems.berlin.figures",
        "systems.helsinki.figures",
        "systems.padova.figures",
        "systems.madrid.figures",
    ),
    "report.figures.regions": "report.figures.thesis.regions",
    "report.figures.rivals": "report.figures.thesis.rivals",
    "report.figures.scatter": "report.figures.thesis.feature_plane",
    "report.tables.berlin": "systems.berlin.tables",
    "report.tables.chapter_3": "systems.hybrid.tables",
    "report.tables.helsinki": "systems.helsinki.tables",
    "report.tables.madrid": "systems.madrid.tables",
    "report.tables.padova": "systems.padova.tables",
    "report.verdict": "calibration.wording",
    "simulation.eog": "systems.hybrid.simulator",
}
_PREFIX = "leanbci."


class MovedModules:
    """Finds and loads the old paths. A module that only moved is the same object under both."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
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
