"""What a stored classifier may be made of, and still open without `--trust`.

skops itself trusts scikit-learn's estimators, NumPy's arrays and its elementwise functions. Those
below only compute: none imports by name, reads a file or evaluates text. scikit-learn's trees are
left out, as skops leaves them out: their stored indices are followed without any check.
"""

_BY_MODULE = {
    "pyriemann.estimation": "Covariances ERPCovariances XdawnCovariances BlockCovariances "
    "CrossSpectra CoSpectra Coherences TimeDelayCovariances Kernels Shrinkage",
    "pyriemann.tangentspace": "TangentSpace FGDA",
    "pyriemann.classification": "MDM FgMDM TSClassifier KNearestNeighbor MeanField",
    "pyriemann.channelselection": "ElectrodeSelection FlatChannelRemover",
    "pyriemann.spatialfilters": "CSP SPoC Xdawn BilinearFilter",
    "pyriemann.preprocessing": "Whitening",
    "mne.decoding.base": "LinearModel",
    "mne.decoding.csp": "CSP SPoC",
    "mne.decoding.transformer": "Scaler Vectorizer PSDEstimator UnsupervisedSpatialFilter",
    "numpy": "mean median std var",
    "sklearn.calibration": "_CalibratedClassifier _SigmoidCalibration",
    "sklearn.feature_selection._mutual_info": "mutual_info_classif",
    "sklearn.feature_selection._univariate_selection": "f_classif",
    "sklearn.metrics._classification": "accuracy_score balanced_accuracy_score",
    "sklearn.metrics._ranking": "roc_auc_score",
    "sklearn.metrics._scorer": "_PassthroughScorer _Scorer",
    "sklearn.model_selection._split": "KFold StratifiedKFold ShuffleSplit StratifiedShuffleSplit",
    "sklearn.neural_network._stochastic_optimizers": "AdamOptimizer SGDOptimizer",
    "sklearn.utils._bunch": "Bunch",
}
SAFE_TYPES = frozenset(
    f"{module}.{name}" for module, names in _BY_MODULE.items() for name in names.split()
)
