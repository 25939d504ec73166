# The thesis's methods on PhysioNet's imagined movements, for every subject found in
# <data_dir>/eegmmidb/. If there is none, all 109 are downloaded.
title: The methods of Yang (2013) on PhysioNet's eegmmidb

datasets:
  eegmmidb:
    download: if_empty
    erd: {derivation: small_laplacian}

analyses:
  # cv and nested_cv use the first two runs of a task; transfer tests on the third.
  csp_auto: &hands
    dataset: eegmmidb
    classes: [left, right]
    channels: # the 21 electrodes over the sensorimotor cortex: 64 are too many for 30 trials
      [FC5, FC3, FC1, FCz, FC2, FC4, FC6, C5, C3, C1, Cz, C2, C4, C6,
       CP5, CP3, CP1, CPz, CP2, CP4, CP6]
    method: csp-auto
    protocols: {cv: , nested_cv: {repeats: 2}, transfer: }
  csti: # on the electrodes as recorded, as in chapter 5
    {<<: *hands, derivation: none, channels: [], method: csti, protocols: &all [cv, nested_cv, transfer]}
  tfdf: &region
    {<<: *hands, derivation: small_laplacian, channels: [C3, C4], method: tfdf, protocols: *all}
  fscore: {<<: *region, method: fscore}
  mftfs: &mftfs {<<: *region, channels: [C3, Cz, C4], method: mftfs}
  # Subjects without the runs for fists and feet are left out of this one.
  mftfs_four: {<<: *mftfs, classes: [left, right, fists, feet], optional: true}
