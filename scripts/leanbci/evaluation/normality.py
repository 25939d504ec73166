"""Whether the selected features are as normal as the one-versus-rest F score assumes."""

from dataclasses import dataclass

import numpy as np

from leanbci.evaluation.base import FeatureProtocol, Outcome, Score
from leanbci.evaluation.splits import Split
from leanbci.evaluation.statistics import mardia
from leanbci.features.extraction import Features
from leanbci.methods.base import Method
from leanbci.methods.thesis.regions import region_vectors


@dataclass(frozen=True)
class Normality(FeatureProtocol):
    """Mardia's test of each class and of the rest, in that class's own region (thesis 7.2)."""

    def run(self, method: Method, features: Features, split: Split, seed: int) -> Outcome:
        train = features.take(split.train_rows(features.info))
        decoder = method.fit(train, seed)
        regions = decoder.choices.get("regions")
        p_values = []
        for name in decoder.classes:
            if regions:
                x = region_vectors(train, [regions[name]], decoder.channels)
            else:
                x = decoder.vectors(train)
            of_class = train.info.labels == name
            p_values.append([mardia(x[of_class]), mardia(x[~of_class])])
        passed = np.mean(np.min(p_values, axis=-1) > 0.05)
        details = {"p_values": np.array(p_values)}  # (classes, class or rest, skewness or kurtosis)
        return Outcome((Score("share_normal", float(passed), len(train)),), details)
